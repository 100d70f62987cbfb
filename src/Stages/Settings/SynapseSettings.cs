using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Stages.Settings;

/// <summary>One type of synapse. Each number is null unless stated.</summary>
internal sealed record SynapseSettings : ICheckedSettings
{
    public const string DefaultName = "excitatory";

    private const int LongestName = 32;

    // These begin the names of other parameters and columns.
    private static readonly string[] ReservedNames = ["membrane", "noise", "vm", "predicted"];

    [Setting("name", "Starts the names of its columns and parameters: a letter, then up to 31 letters, digits, _ or -.")]
    public string Name { get; init; } = DefaultName;

    [Setting("reversal_potential", "Where its current changes sign. Assumed: 0 mV, but only for a first or excitatory synapse.",
        Dimension.Voltage, Minimum = -200, Maximum = 200)]
    public double? ReversalPotentialMv { get; init; }

    [Setting("kernel", "The time course of one event.")]
    public KernelSettings Kernel { get; init; } = new();

    [Setting(
        "quantal_conductance", "One event's area divided by the decay time; an alpha event peaks at 1/e of it. Assumed: 4 nS.",
        Dimension.Conductance, Positive = true)]
    public double? QuantalConductanceNs { get; init; }

    [Setting("peak_conductance", "The peak of a mean event, instead of quantal_conductance.", Dimension.Conductance,
        Positive = true)]
    public double? PeakConductanceNs { get; init; }

    [Setting("amplitude_cv", "Coefficient of variation of event sizes. Assumed: 0.", Minimum = 0)]
    public double? AmplitudeCv { get; init; }

    [Setting("size_law", "The distribution of event sizes. Unless stated: table with a size_table, otherwise gamma.")]
    public SizeLaw? SizeLaw { get; init; }

    [Setting("size_table", "A table with a column of event sizes, and perhaps one named probability. Only their ratios count.",
        IsFile = true)]
    public string? SizeTable { get; init; }

    [Setting("synchrony", "For predict and simulate: several of these synapses fire at each event that the rate counts.")]
    public SynchronySettings? Synchrony { get; init; }

    [Setting("rate", "Presynaptic rate. Given, it is a hypothesis to test; absent, it is estimated.", Dimension.Frequency)]
    public WaveformSettings? Rate { get; init; }

    public IEnumerable<(string Key, string Problem)> Check()
    {
        if (Name.Length is 0 or > LongestName || !char.IsAsciiLetter(Name[0])
            || !Name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-'))
        {
            yield return ("name", $"'{Name}' cannot start a column name. "
                + $"Use a letter, then up to {LongestName - 1} letters, digits, _ or -.");
        }

        if (ReservedNames.Contains(Name, StringComparer.OrdinalIgnoreCase))
        {
            yield return ("name", $"'{Name}' starts the names of other results. Choose another name for the synapse.");
        }

        if (QuantalConductanceNs is not null && PeakConductanceNs is not null)
        {
            yield return ("peak_conductance", "Give quantal_conductance or peak_conductance, not both: each fixes the other.");
        }

        if (SizeLaw is { } law && (law == Analytics.Model.SizeLaw.Table) != SizeTable is not null)
        {
            yield return ("size_law",
                SizeTable is null ? "A size_law of table needs a size_table." : "Only a size_law of table takes a size_table.");
        }

        if (SizeTable is not null && AmplitudeCv is not null)
        {
            yield return ("amplitude_cv", "A size_table has a spread of its own. Remove amplitude_cv.");
        }

        if (Rate?.Lowest is < 0 and double lowest)
        {
            yield return ("rate",
                $"A rate cannot be negative, but this falls to {Quantity.Format(lowest, Dimension.Frequency)}.");
        }
    }
}

/// <summary>The time course of one event.</summary>
internal sealed record KernelSettings : ICheckedSettings
{
    private readonly KernelShape? statedShape;

    [Setting("shape", "Unless stated: table with a file, biexponential with a rise, otherwise alpha.", IsShorthand = true)]
    public KernelShape Shape
    {
        get => statedShape
            ?? (File is not null ? KernelShape.Table : RiseMs is not null ? KernelShape.Biexponential : KernelShape.Alpha);
        init => statedShape = value;
    }

    [Setting("decay", "Decay time constant. Assumed: 2.5 ms.", Dimension.Time, Positive = true)]
    public double? DecayMs { get; init; }

    [Setting("rise", "Rise time constant of a biexponential kernel.", Dimension.Time, Positive = true)]
    public double? RiseMs { get; init; }

    [Setting(
        "file", "A table of time and conductance for a table kernel, linear between rows. Only its shape counts.", IsFile = true)]
    public string? File { get; init; }

    public bool IsShapeAssumed => statedShape is null && Shape == KernelShape.Alpha;

    public IEnumerable<(string Key, string Problem)> Check()
    {
        bool isTable = Shape == KernelShape.Table;
        if (isTable != File is not null)
        {
            yield return ("file", isTable ? "A table kernel needs a file." : "Only a kernel of shape table takes a file.");
        }

        if (isTable && DecayMs is not null)
        {
            yield return ("decay", "A table kernel takes its time course from its file. Remove decay.");
        }

        bool hasRise = Shape == KernelShape.Biexponential;
        double decayMs = DecayMs ?? ModelResolver.AssumedDecayMs;
        if (hasRise != RiseMs is not null)
        {
            yield return ("rise", hasRise
                ? "A biexponential kernel needs a rise, such as 0.5 ms."
                : "Only a kernel of shape biexponential takes a rise.");
        }
        else if (RiseMs > decayMs)
        {
            yield return ("rise",
                $"The rise must not be longer than the decay, which is {Quantity.Format(decayMs, Dimension.Time)}.");
        }
    }
}
