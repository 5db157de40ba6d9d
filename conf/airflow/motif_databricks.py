"""An Airflow DAG that profiles each day's edges on Databricks, as a wheel task.

Variables: `motif_wheel` (the wheel's path in a volume) and `motif_databricks_node_type`.
"""

from airflow.providers.databricks.operators.databricks import DatabricksSubmitRunOperator
from motif_daily import ARGUMENTS, daily

with daily("motif_databricks") as dag:
    DatabricksSubmitRunOperator(
        task_id="profile",
        tasks=[
            {
                "task_key": "profile",
                "python_wheel_task": {
                    "package_name": "motif_lib",
                    "entry_point": "motif-task",
                    "parameters": ["profile", *ARGUMENTS],
                },
                "new_cluster": {
                    "spark_version": "17.3.x-scala2.13",
                    "node_type_id": "{{ var.value.motif_databricks_node_type }}",
                    "num_workers": 2,
                    "data_security_mode": "SINGLE_USER",
                },
                "libraries": [
                    {"whl": "{{ var.value.motif_wheel }}"},
                    {"pypi": {"package": "graphframes-py==0.12.3"}},
                    {"maven": {"coordinates": "io.graphframes:graphframes-spark4_2.13:0.12.3"}},
                ],
            }
        ],
    )
