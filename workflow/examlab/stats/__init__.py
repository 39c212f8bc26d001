"""Statistical methods. They know nothing of studies, files or drawing."""
