"""The actions themselves. Each opens a form on what is stored now, and turns its answers into a plan."""
