"""What every Spark-facing layer needs: the session, Arrow transfer and cache lifetimes."""
