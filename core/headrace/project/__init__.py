"""The plant as frozen, validated models, and the file that holds it."""
