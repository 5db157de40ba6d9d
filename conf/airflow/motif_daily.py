"""What the daily DAGs share. Copy it to the DAG folder, with the DAG for your platform.

Airflow Variables: `motif_dist` (where the folder from `make dist` is), `motif_edges` (a folder of
`day=YYYY-MM-DD` partitions) and `motif_results`.
"""

from datetime import datetime, timedelta, timezone

from airflow.sdk import DAG
from airflow.timetables.interval import CronDataIntervalTimetable

DIST = "{{ var.value.motif_dist }}"
JOB = f"{DIST}/jobs/run_profile.py"
# The run's date, or the last day that has ended: a run started by hand has today's date, or none.
DAY = (
    "{{ [dag_run.logical_date or dag_run.run_after, dag_run.run_after - macros.timedelta(days=1)]"
    " | min | ds }}"
)
# A run touches its own day alone and replaces the result whole, so retries and backfills are safe.
ARGUMENTS = [
    "{{ var.value.motif_edges }}/day=" + DAY,
    "--per-vertex",
    "--output",
    "{{ var.value.motif_results }}/day=" + DAY,
    "--overwrite",
]


def daily(dag_id: str) -> DAG:
    return DAG(
        dag_id,
        # With a plain "@daily", Airflow 3 would profile the day that has just begun.
        schedule=CronDataIntervalTimetable("0 0 * * *", timezone="UTC"),
        start_date=datetime(2026, 1, 1, tzinfo=timezone.utc),
        catchup=False,
        max_active_runs=4,
        default_args={"retries": 2, "retry_delay": timedelta(minutes=5)},
    )
