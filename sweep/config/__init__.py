"""From a YAML file, flags and keywords to one checked configuration."""
