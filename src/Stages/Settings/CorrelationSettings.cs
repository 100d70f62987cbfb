using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Stages.Settings;

/// <summary>Events that reach several types of synapse at once.</summary>
internal sealed record SharedInputSettings : ICheckedSettings
{
    [Setting("synapses", "The names of the types that each event reaches, two or more. Its size is drawn anew for each.")]
    public required IReadOnlyList<string> Synapses { get; init; }

    [Setting("rate", "The rate of these events, which come on top of each type's own rate.", Dimension.Frequency)]
    public required WaveformSettings Rate { get; init; }

    public IEnumerable<(string Key, string Problem)> Check()
    {
        if (Synapses.Count < 2 || Synapses.Distinct().Count() < Synapses.Count)
        {
            yield return ("synapses",
                "Name two types of synapse or more, each once. For synapses of one type that fire together, use synchrony.");
        }

        if (Rate.Lowest is < 0 and double lowest)
        {
            yield return ("rate",
                $"A rate cannot be negative, but this falls to {Quantity.Format(lowest, Dimension.Frequency)}.");
        }
    }
}

/// <summary>How many synapses of one type fire in each of its events.</summary>
internal sealed record SynchronySettings : ICheckedSettings
{
    // Lets thirds be written as 0.33.
    private const double RoundingOfSum = 0.02;

    [Setting("mean", "The mean number that fire together.", Minimum = 1, Maximum = 1000, IsShorthand = true)]
    public double? Mean { get; init; }

    [Setting("law", "How the number varies about that mean. Poisson is one plus a Poisson number. Default: geometric.")]
    public SynchronyLaw? Law { get; init; }

    [Setting("probabilities", "Instead of a mean and a law: the probabilities that 1, 2, 3 and so on fire.", Minimum = 0)]
    public IReadOnlyList<double>? Probabilities { get; init; }

    public IEnumerable<(string Key, string Problem)> Check()
    {
        if (Probabilities is null ? Mean is null : Mean is not null || Law is not null)
        {
            yield return ("mean", "Give either a mean, with a law if you like, or probabilities.");
        }
        else if (Probabilities is not null && Math.Abs(Probabilities.Sum() - 1) > RoundingOfSum)
        {
            yield return ("probabilities", "The probabilities must add up to 1. The first is that of one synapse firing alone.");
        }
    }
}
