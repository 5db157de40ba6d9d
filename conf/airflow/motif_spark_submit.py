"""An Airflow DAG that profiles each day's edges with spark-submit.

The master comes from the `spark_default` connection. The Variable `motif_python` names a Python
that has motif_lib. For a cluster that has none, set it to `./environment/bin/python`, set
`motif_archives` to `<dist>/environment.tar.gz#environment`, and use the cluster deploy mode.
"""

from airflow.providers.apache.spark.operators.spark_submit import SparkSubmitOperator
from motif_daily import ARGUMENTS, DAY, DIST, JOB, daily

with daily("motif_spark_submit") as dag:
    SparkSubmitOperator(
        task_id="profile",
        name=f"motif profile {DAY}",
        application=JOB,
        application_args=ARGUMENTS,
        jars=f"{DIST}/jars/*.jar",
        conf={
            "spark.pyspark.python": "{{ var.value.motif_python }}",
            "spark.archives": "{{ var.value.get('motif_archives', '') }}",
        },
    )
