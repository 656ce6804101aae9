package org.freefactory.master;

import org.apache.hadoop.yarn.api.records.ContainerExitStatus;

/**
 * Why a worker is gone.
 *
 * @param blamesStep whether it counts against the step that the worker was running
 */
record Loss(boolean blamesStep, String reason) {
  /** The cluster's doing, not the step's. */
  static Loss blameless(String reason) {
    return new Loss(false, reason);
  }

  /** Reads YARN's verdict on a container. */
  static Loss ofContainer(int exitStatus, String diagnostics, int memoryMb) {
    return switch (exitStatus) {
      case ContainerExitStatus.PREEMPTED,
          ContainerExitStatus.ABORTED,
          ContainerExitStatus.DISKS_FAILED,
          ContainerExitStatus.KILLED_BY_APPMASTER,
          ContainerExitStatus.KILLED_BY_RESOURCEMANAGER,
          ContainerExitStatus.KILLED_BY_CONTAINER_SCHEDULER,
          ContainerExitStatus.KILLED_AFTER_APP_COMPLETION ->
          blameless(diagnostics);
      case ContainerExitStatus.KILLED_EXCEEDED_PMEM, ContainerExitStatus.KILLED_EXCEEDED_VMEM ->
          new Loss(
              true,
              "YARN killed its worker for using more than " + memoryMb + " MB. Raise --memory");
      case 137 ->
          new Loss(
              true,
              "its worker was killed by SIGKILL (exit status 137). If it ran out of memory, raise"
                  + " --memory");
      default -> new Loss(true, "its worker ended with exit status " + exitStatus);
    };
  }
}
