"""Whether one series helps to forecast another, judged against placebos."""
