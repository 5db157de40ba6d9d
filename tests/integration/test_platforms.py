"""Real Airflow against local Spark, the AWS CLI against moto, and the vendors' SDK models."""

import json
import os
import re
import shutil
import sys
import uuid
from importlib.metadata import entry_points
from pathlib import Path

import botocore.session
import pytest
import yaml
from botocore.validate import validate_parameters
from databricks.bundles.jobs import Job, Task
from moto.core import DEFAULT_ACCOUNT_ID

import motif_lib as ml
from motif_lib.cli.arguments import parse
from motif_lib.spark.jars import RELEASES
from tests import brute
from tests.integration.aws import client, mock_aws
from tests.support import LOOPBACK, ROOT, SPECIAL, run, write_edges

AIRFLOW = Path(os.environ.get("AIRFLOW_BIN", ROOT / ".venv-airflow/bin"))
CONF = ROOT / "conf"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("airflow")


@pytest.fixture(scope="module")
def airflow(home):
    (home / "spark").mkdir()
    (home / "spark/spark-defaults.conf").write_text(
        "".join(f"{k} {v}\n" for k, v in LOOPBACK.items())
    )
    variables = {
        "DIST": ROOT / "dist",
        "EDGES": home / "edges",
        "RESULTS": home / "results",
        "PYTHON": sys.executable,
    }
    environment = {f"AIRFLOW_VAR_MOTIF_{name}": str(value) for name, value in variables.items()} | {
        "AIRFLOW_HOME": str(home),
        "AIRFLOW__CORE__DAGS_FOLDER": str(CONF / "airflow"),
        "AIRFLOW__CORE__LOAD_EXAMPLES": "false",
        "AIRFLOW_CONN_SPARK_DEFAULT": json.dumps({"conn_type": "spark", "host": "local[2]"}),
        "AWS_EC2_METADATA_DISABLED": "true",
        "PYTHONPATH": str(CONF / "airflow"),
        "SPARK_CONF_DIR": str(home / "spark"),
    }

    def airflow(program, *arguments):
        return run(AIRFLOW / program, *arguments, env=environment, cwd=home)

    done = airflow("airflow", "db", "migrate")
    assert done.returncode == 0, done.stderr
    return airflow


# Without the retries, whose delay a failing run would sit through.
RUN_DAY = """
import sys, pendulum
from motif_spark_submit import dag
dag.get_task("profile").retries = 0
date, now = (pendulum.parse(each) if each else None for each in sys.argv[1:])
sys.exit(dag.test(logical_date=date, run_after=now).state != "success")
"""


def test_a_day_is_profiled_and_can_be_run_again(airflow, home):
    (home / "edges/day=2026-03-01").mkdir(parents=True)
    for edges in (SPECIAL["star"], SPECIAL["sparse"]):
        write_edges(home / "edges/day=2026-03-01/part-0.txt", edges)
        done = airflow("airflow", "dags", "test", "motif_spark_submit", "2026-03-01")
        assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
        assert os.listdir(home / "results") == ["day=2026-03-01"]
        result = ml.load_result(home / "results/day=2026-03-01")
        assert (result.summary["engine"], result.counts) == ("broadcast", brute.profile(edges)[0])


@pytest.mark.parametrize("date", ["2026-03-03T09:30", ""])
@pytest.mark.long
def test_a_run_by_hand_takes_the_last_whole_day_and_fails_when_the_job_does(date, airflow, home):
    done = airflow("python", "-c", RUN_DAY, date, "2026-03-03T09:30")
    assert done.returncode == 1
    assert "day=2026-03-02 does not exist" in done.stdout + done.stderr
    assert not (home / "results/day=2026-03-02").exists()


def check_request(service, operation, request):
    model = botocore.session.Session().get_service_model(service).operation_model(operation)
    validate_parameters(request, model.input_shape)


def check_steps(steps):
    check_request("emr", "AddJobFlowSteps", {"JobFlowId": "j-1", "Steps": steps})
    words = steps[0]["HadoopJarStep"]["Args"]
    job = next(i for i, word in enumerate(words) if word.endswith("jobs/run_profile.py"))
    assert words[0] == "spark-submit" and parse(["profile", *words[job + 1 :]])["overwrite"]
    # YARN has 12 GiB on an m5.xlarge, and a cluster of one must hold the driver and an executor.
    sizes = re.findall(r"spark\.(?:driver|executor)\.memory(?:Overhead)?=(\d+)g", " ".join(words))
    assert len(sizes) == 4 and sum(map(int, sizes)) <= 12


def check_serverless(request):
    check_request("emr-serverless", "StartJobRun", {"clientToken": str(uuid.uuid4())} | request)
    assert parse(["profile", *request["jobDriver"]["sparkSubmit"]["entryPointArguments"]])[
        "overwrite"
    ]


def check_wheel_task(task):
    assert Task.from_dict(task).as_dict() == task
    wheel = task["python_wheel_task"]
    (entry,) = entry_points(name=wheel["entry_point"])
    assert (entry.dist.name.replace("-", "_"), entry.attr) == (wheel["package_name"], "task")
    assert parse(wheel["parameters"])["overwrite"]
    assert all(RELEASES[4] in str(each) for each in task.get("libraries", []) if "whl" not in each)


def test_the_manuals_aws_commands(tmp_path):
    commands = re.findall(r"(?m)^aws .*", (ROOT / "docs/deployment.md").read_text())
    shutil.copytree(CONF / "emr", tmp_path / "conf/emr")
    shutil.copytree(ROOT / "jobs", tmp_path / "dist/jobs")
    with mock_aws() as endpoint:
        s3, emr, serverless = (client(name, endpoint) for name in ("s3", "emr", "emr-serverless"))
        s3.create_bucket(Bucket="mine")
        machines = {"MasterInstanceType": "m5.xlarge", "KeepJobFlowAliveWhenNoSteps": True}
        cluster = emr.run_job_flow(
            Name="mine",
            ReleaseLabel="emr-7.13.0",
            Instances=machines,
            JobFlowRole="a",
            ServiceRole="b",
        )["JobFlowId"]
        application = serverless.create_application(releaseLabel="emr-7.13.0", type="SPARK")
        names = {"YOUR-BUCKET": "mine", "j-YOUR-CLUSTER": cluster}
        names["YOUR-ACCOUNT"] = DEFAULT_ACCOUNT_ID
        names["YOURAPPLICATION"] = application["applicationId"]

        def filled(text):
            return re.sub("|".join(names), lambda found: names[found[0]], text)

        for path in (tmp_path / "conf/emr").iterdir():
            path.write_text(filled(path.read_text()))
        for command in commands:
            done = run(*filled(command).split(), "--endpoint-url", endpoint, cwd=tmp_path)
            assert done.returncode == 0, done.stderr

        (step,) = emr.list_steps(ClusterId=cluster)["Steps"]
        check_steps(
            [{"Name": "", "HadoopJarStep": {k: step["Config"][k] for k in ("Jar", "Args")}}]
        )
        assert len(serverless.list_job_runs(applicationId=names["YOURAPPLICATION"])["jobRuns"]) == 1
        assert "s3://mine/motif/jobs/run_profile.py" in step["Config"]["Args"]
        s3.head_object(Bucket="mine", Key="motif/jobs/run_profile.py")
    check_serverless(json.loads((tmp_path / "conf/emr/serverless.json").read_text()))


def test_the_databricks_bundle():
    for job in yaml.safe_load((CONF / "databricks/databricks.yml").read_text())["resources"][
        "jobs"
    ].values():
        assert Job.from_dict(job).as_dict() == job
        check_wheel_task(job["tasks"][0])


DESCRIBE = """
import json, motif_databricks, motif_emr
dags = motif_emr.on_cluster, motif_emr.serverless, motif_databricks.dag
step, serverless, databricks = (dag.get_task("profile") for dag in dags)
assert step.wait_for_completion and serverless.wait_for_completion
assert databricks.wait_for_termination
tasks = getattr(databricks, "tasks", None) or databricks.json["tasks"]
print(json.dumps([step.steps, serverless.job_driver, tasks]))
"""


def test_the_dags_for_emr_and_databricks(airflow):
    done = airflow("python", "-c", DESCRIBE)
    assert done.returncode == 0, done.stderr
    steps, driver, (task,) = json.loads(done.stdout.splitlines()[-1])
    check_steps(steps)
    role = "arn:aws:iam::000000000000:role/any"
    check_serverless({"applicationId": "any", "executionRoleArn": role, "jobDriver": driver})
    check_wheel_task(task)


@pytest.mark.parametrize("path", sorted(CONF.glob("jobs/*.toml")), ids=lambda path: path.stem)
def test_the_job_files(path, tmp_path):
    edges = write_edges(tmp_path / "edges.txt", SPECIAL["star"])
    done = run("motif", path.stem, edges, "--config", path, "--json")
    assert len(json.loads(done.stdout)["counts"]) == {"profile": 15, "sample": 21}[path.stem]
