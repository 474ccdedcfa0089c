"""After the ranking: how sure it is, which facts would make it surer, and what would lower each risk."""
