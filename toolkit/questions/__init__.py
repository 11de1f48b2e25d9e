"""Any question of policy: its answer, its checks and its part of a report."""
