"""What active learning saves, and what retraining gains and forgets."""
