"""The config: its keys, its loading, and the instances and programs that it names."""
