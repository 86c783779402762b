"""First designs, and every change that a button makes."""
