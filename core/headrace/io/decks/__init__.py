"""Reading the input decks of WHAMO, the US Army Corps of Engineers' transient program."""
