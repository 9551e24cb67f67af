<?xml version="1.0" encoding="UTF-8"?>
<ndm>
<omm id="CCSDS_OMM_VERS" version="3.0"><body><segment>
  <metadata>
    <OBJECT_NAME>DRIFTER</OBJECT_NAME>
    <CENTER_NAME>EARTH</CENTER_NAME>
    <REF_FRAME>TEME</REF_FRAME>
    <TIME_SYSTEM>UTC</TIME_SYSTEM>
    <MEAN_ELEMENT_THEORY>SGP4</MEAN_ELEMENT_THEORY>
  </metadata>
  <data>
    <meanElements>
      <EPOCH>2026-04-27T06:00:00.000000</EPOCH>
      <MEAN_MOTION units="rev/day">1.00312</MEAN_MOTION>
      <ECCENTRICITY>0.0006</ECCENTRICITY>
      <INCLINATION units="deg">4.8</INCLINATION>
      <RA_OF_ASC_NODE>70.4</RA_OF_ASC_NODE>
      <ARG_OF_PERICENTER>193.0</ARG_OF_PERICENTER>
      <MEAN_ANOMALY>176.8</MEAN_ANOMALY>
    </meanElements>
    <tleParameters>
      <EPHEMERIS_TYPE>0</EPHEMERIS_TYPE>
      <NORAD_CAT_ID>90001</NORAD_CAT_ID>
      <BSTAR>0.0</BSTAR>
    </tleParameters>
  </data>
</segment></body></omm>
<omm id="CCSDS_OMM_VERS" version="3.0"><body><segment>
  <metadata>
    <OBJECT_NAME>LOW &amp; FAST [DEB]</OBJECT_NAME>
    <CENTER_NAME>EARTH</CENTER_NAME>
    <REF_FRAME>TEME</REF_FRAME>
    <TIME_SYSTEM>UTC</TIME_SYSTEM>
    <MEAN_ELEMENT_THEORY>SGP4</MEAN_ELEMENT_THEORY>
  </metadata>
  <data>
    <meanElements>
      <EPOCH>2026-04-29T12:00:00.000000</EPOCH>
      <MEAN_MOTION units="rev/day">14.5</MEAN_MOTION>
      <ECCENTRICITY>0.0012</ECCENTRICITY>
      <INCLINATION units="deg">98.2</INCLINATION>
      <RA_OF_ASC_NODE>10.5</RA_OF_ASC_NODE>
      <ARG_OF_PERICENTER>45.0</ARG_OF_PERICENTER>
      <MEAN_ANOMALY>315.25</MEAN_ANOMALY>
    </meanElements>
    <tleParameters>
      <EPHEMERIS_TYPE>0</EPHEMERIS_TYPE>
      <NORAD_CAT_ID>182345</NORAD_CAT_ID>
      <BSTAR>-0.00012345</BSTAR>
    </tleParameters>
  </data>
</segment></body></omm>
<omm id="CCSDS_OMM_VERS" version="3.0"><body><segment>
  <metadata>
    <OBJECT_NAME>ROCKET BODY</OBJECT_NAME>
    <CENTER_NAME>EARTH</CENTER_NAME>
    <REF_FRAME>TEME</REF_FRAME>
    <TIME_SYSTEM>UTC</TIME_SYSTEM>
    <MEAN_ELEMENT_THEORY>SGP4</MEAN_ELEMENT_THEORY>
  </metadata>
  <data>
    <meanElements>
      <EPOCH>2026-04-28T18:00:00.000000</EPOCH>
      <MEAN_MOTION units="rev/day">2.25</MEAN_MOTION>
      <ECCENTRICITY>0.72</ECCENTRICITY>
      <INCLINATION units="deg">7.0</INCLINATION>
      <RA_OF_ASC_NODE>200.0</RA_OF_ASC_NODE>
      <ARG_OF_PERICENTER>178.0</ARG_OF_PERICENTER>
      <MEAN_ANOMALY>12.5</MEAN_ANOMALY>
    </meanElements>
    <tleParameters>
      <EPHEMERIS_TYPE>0</EPHEMERIS_TYPE>
      <NORAD_CAT_ID>777</NORAD_CAT_ID>
      <BSTAR>0.0005</BSTAR>
    </tleParameters>
  </data>
</segment></body></omm>
</ndm>
