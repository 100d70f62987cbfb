using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Theory;

/// <summary>How the membrane potential meets a threshold. Nothing happens to it there: it is not reset.</summary>
public sealed class FirstPassage
{
    internal FirstPassage(TimeGrid times) =>
        (Times, CrossingRateHz, Probability) = (times, new double[times.Count], new double[times.Count]);

    /// <summary>The times of the values.</summary>
    public TimeGrid Times { get; }

    /// <summary>The rate of upward crossings, first and later ones alike. NaN where the series cannot be trusted.</summary>
    public double[] CrossingRateHz { get; }

    /// <summary>
    /// That the potential has been at or above the threshold by each time, the first time included. NaN from where the series
    /// cannot be trusted.
    /// </summary>
    public double[] Probability { get; }

    /// <summary>The standard error of each rate. Null unless simulated.</summary>
    public double[]? CrossingRateErrorHz { get; internal init; }

    /// <summary>The standard error of each probability. Null unless simulated.</summary>
    public double[]? ProbabilityError { get; internal init; }

    /// <summary>Sentences on what limits the accuracy, and on why values are missing.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; } = [];
}
