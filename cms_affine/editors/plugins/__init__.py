"""What runs inside the editors. It is copied there, and so imports nothing of the rest and suits Python 3.8."""
