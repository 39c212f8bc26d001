"""Tables of enrolments as registrars export them. ``decision`` says which layout one has."""
