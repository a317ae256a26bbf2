"""Claims: YAML to verdicts."""
