"""lotraj against other open tools. Each `run_` script runs in the peers' own environment, and never imports lotraj."""
