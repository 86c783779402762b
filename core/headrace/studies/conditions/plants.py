"""Electric load factors of seventeen Japanese plants (Enomoto 1936, table 6), as (wet, dry)."""

LOAD_FACTORS = {
    "Yatsuzawa": (0.566, 0.566),
    "Shishidome": (0.843, 0.843),
    "Inawashiro 1": (0.6, 0.6),
    "Inawashiro 2": (0.6, 0.6),
    "Kamikuya": (0.81, 0.543),
    "Inawashiro 3": (0.607, 0.607),
    "Inawashiro 4": (0.59, 0.59),
    "Tashirogawa 1": (0.686, 0.478),
    "Tashirogawa 2": (0.595, 0.46),
    "Hirao 1": (0.735, 0.235),
    "Komoro": (0.904, 0.5),
    "Oi": (1.0, 0.285),
    "Ochiai": (1.0, 0.311),
    "Takasegawa 3": (1.0, 0.483),
    "Kanose": (1.0, 0.5),
    "Nagawado": (1.0, 0.487),
    "Torisaka": (1.0, 0.55),
}
