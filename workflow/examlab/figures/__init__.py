"""Drawing findings as figures."""
