"""From the config to each study's plan, and how far the store has got with it."""
