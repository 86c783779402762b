"""Utsumi's (1943) siphon spillway."""
