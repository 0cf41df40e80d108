"""A small VDA 5050 master control on libstpg, to be copied. docs/vda5050.md says how to run it."""
