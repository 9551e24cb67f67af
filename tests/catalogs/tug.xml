<?xml version="1.0" encoding="UTF-8"?>
<opm id="CCSDS_OPM_VERS" version="3.0"><body><segment>
  <metadata>
    <OBJECT_NAME>TUG</OBJECT_NAME>
    <OBJECT_ID>2026-001A</OBJECT_ID>
    <CENTER_NAME>EARTH</CENTER_NAME>
    <REF_FRAME>GCRF</REF_FRAME>
    <TIME_SYSTEM>UTC</TIME_SYSTEM>
  </metadata>
  <data>
    <stateVector>
      <EPOCH>2026-121T00:00:00.000</EPOCH>
      <X units="km">40000.0</X>
      <Y units="km">12000.0</Y>
      <Z units="km">500.0</Z>
      <X_DOT units="km/s">-0.9</X_DOT>
      <Y_DOT units="km/s">2.95</Y_DOT>
      <Z_DOT units="km/s">0.1</Z_DOT>
    </stateVector>
  </data>
</segment></body></opm>
