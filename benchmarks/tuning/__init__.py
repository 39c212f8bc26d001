"""The tuner beside irace, Optuna and the one-step method: python -m benchmarks.tuning."""
