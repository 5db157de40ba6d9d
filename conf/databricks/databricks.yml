# From this folder:
#   databricks bundle deploy --var edges=/Volumes/c/s/v/edges --var output=/Volumes/c/s/v/profile
#   databricks bundle run motif_profile --var edges=... --var output=...
bundle:
  name: motif_lib

sync:
  paths: [../..]

variables:
  edges:
    description: A path or a catalog table of edges
  output:
    description: The folder for the result, such as one in a Unity Catalog volume
  node_type:
    default: i3.xlarge

artifacts:
  wheel:
    type: whl
    path: ../..
    # Serverless compute would otherwise keep an older wheel of the same version.
    dynamic_version: true
    build: python3 -m pip wheel --no-deps --wheel-dir dist .

resources:
  jobs:
    # Dedicated compute, where all three engines run.
    motif_profile:
      name: motif profile
      tasks:
        - task_key: profile
          python_wheel_task:
            package_name: motif_lib
            entry_point: motif-task
            parameters: [profile, "${var.edges}", --per-vertex, --output, "${var.output}", --overwrite]
          new_cluster:
            spark_version: 17.3.x-scala2.13
            node_type_id: ${var.node_type}
            num_workers: 2
            data_security_mode: SINGLE_USER
          libraries:
            - whl: ../../dist/*.whl
            - pypi: {package: graphframes-py==0.12.3}
            - maven: {coordinates: "io.graphframes:graphframes-spark4_2.13:0.12.3"}

    # Serverless compute, which is reached over Spark Connect.
    motif_profile_serverless:
      name: motif profile (serverless)
      tasks:
        - task_key: profile
          environment_key: motif
          python_wheel_task:
            package_name: motif_lib
            entry_point: motif-task
            parameters: [profile, "${var.edges}", --per-vertex, --output, "${var.output}", --overwrite]
      environments:
        - environment_key: motif
          spec:
            environment_version: "4"
            dependencies: [../../dist/*.whl]

targets:
  dev:
    mode: development
    default: true
