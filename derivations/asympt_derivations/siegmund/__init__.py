"""Large deviations for boundary crossing probabilities (Siegmund, 1982)."""

SOURCE = "Siegmund (1982), Annals of Probability 10, 581-588"
