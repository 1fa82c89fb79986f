"""People, what each may see and do, how they prove who they are, and the audit trail."""
