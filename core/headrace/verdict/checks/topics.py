"""What each kind of check is about, in the few words that say what a verdict rests on."""

_KINDS = {
    "allowed levels": ("highest_level", "lowest_level", "own_highest_level", "own_lowest_level"),
    "tank overflow": ("freeboard", "chamber"),
    "tank draining": ("floor", "head_over_tailwater"),
    "tunnel submergence": ("cover",),
    "low pressure": ("crown_pressure", "vapour"),
    "intake submergence": ("intake_depth", "intake_vortices"),
    "pipe ratings": ("pressure_rating", "design_level"),
    "surge stability": (
        "stability_margin",
        "large_swings",
        "head_loss",
        "swings_die_out",
        "load_is_held",
        "swings_do_not_grow",
    ),
    "speed regulation": ("speed_loop", "load_step", "governed_stability", "full_gate_stability"),
    "the siphon": ("siphon_capacity", "siphon_basin", "siphon_suction"),
}
TOPICS = {kind: topic for topic, kinds in _KINDS.items() for kind in kinds}  # any other goes by its name
