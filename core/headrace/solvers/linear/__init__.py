"""Small swings about a steady state: Thoma's area, the modes and the stability margin."""
