package org.freefactory.master;

import java.util.List;
import java.util.Set;

/**
 * What a job needs of the cluster at one moment.
 *
 * @param dismissed workers whose containers should be given back
 * @param preferredHosts where waiting steps have their data, the best first
 * @param progress from 0 to 1
 */
public record Staffing(
    int vacancies,
    List<String> dismissed,
    List<String> preferredHosts,
    Set<String> restingHosts,
    float progress) {}
