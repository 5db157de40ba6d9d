import java.io.File;
import java.util.*;
import org.apache.spark.*;
import org.apache.spark.api.plugin.*;
import org.apache.spark.storage.*;
import scala.jdk.javaapi.CollectionConverters;

/**
 * Takes away every finished shuffle and every cached block, in the middle of one stage. That
 * stage's finished tasks stay, so it mixes rows from before the loss with rows computed again.
 *
 * A plugin, because only that runs before a task and makes it wait. For a local master.
 */
public class Saboteur implements SparkPlugin, ExecutorPlugin {
  private static final List<Integer> stages = new ArrayList<>();
  // The stages that reached their middle when nothing struck. An iterator over a frame has a stage
  // for each partition, so those of the first half never do, and are struck at their only task.
  private static final Set<Integer> withMiddle = new HashSet<>();
  private static int target = -1;
  private static boolean struck;

  /** Counts stages from now on, and strikes in the one with this number. Begin with -1. */
  public static synchronized void aim(int stage) {
    stages.clear();
    if (stage < 0) withMiddle.clear();
    target = stage;
    struck = false;
  }

  public static synchronized int stagesSeen() {
    return stages.size();
  }

  public static synchronized boolean hasStruck() {
    return struck;
  }

  public DriverPlugin driverPlugin() {
    return null;
  }

  public ExecutorPlugin executorPlugin() {
    return this;
  }

  public void onTaskStart() {
    synchronized (Saboteur.class) {
      TaskContext task = TaskContext.get();
      if (!stages.contains(task.stageId())) stages.add(task.stageId());
      int stage = stages.indexOf(task.stageId());
      boolean isMidway = task.partitionId() >= task.numPartitions() / 2;
      if (target < 0 && isMidway) withMiddle.add(stage);
      if (!struck && stage == target && (isMidway || !withMiddle.contains(stage))) {
        struck = true;
        strike(SparkEnv.get());
      }
    }
  }

  private static void strike(SparkEnv spark) {
    MapOutputTrackerMaster shuffles = (MapOutputTrackerMaster) spark.mapOutputTracker();
    Set<String> lost = new HashSet<>();
    CollectionConverters.asJava(shuffles.shuffleStatuses()).forEach((id, status) -> {
      if (status.findMissingPartitions().isEmpty()) {
        status.removeOutputsByFilter(address -> true);
        lost.add(id.toString());
      }
    });
    shuffles.incrementEpoch();
    BlockManager blocks = spark.blockManager();
    for (File file : CollectionConverters.asJava(blocks.diskBlockManager().getAllFiles())) {
      String[] name = file.getName().split("_");
      if (name[0].equals("shuffle") && lost.contains(name[1])) file.delete();
    }
    for (BlockId block : CollectionConverters.asJava(blocks.getMatchingBlockIds(BlockId::isRDD))) {
      blocks.removeBlock(block, true);
    }
  }
}
