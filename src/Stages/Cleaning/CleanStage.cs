using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Assembling;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Cleaning;

/// <summary>
/// Masks what is not the membrane's response to synaptic input, measures the quality of the rest, and corrects it on request.
/// </summary>
internal sealed record CleanStage : Stage<CleanResult>
{
    public override string Name => "clean";

    public override IReadOnlyList<Dependency> Reads => [Dependency.IfRan<AssemblyResult>()];

    [Setting("mask", "Times to mask in every trial, each as [start, end] from the start of the sweep.", Dimension.Time)]
    public IReadOnlyList<TimeWindow> Mask { get; init; } = [];

    [Setting("mask_padding", "Masks stretches filled with zeros or with one held value.")]
    public bool MaskPadding { get; init; } = true;

    [Setting("mask_test_pulse", "Masks a brief step of current that every sweep carries, and the recovery from it.")]
    public bool MaskTestPulse { get; init; } = true;

    [Setting("mask_clipping", "Masks samples at the limit of the amplifier or converter.")]
    public bool MaskClipping { get; init; } = true;

    [Setting("mask_spikes", "Masks action potentials.")]
    public bool MaskSpikes { get; init; } = true;

    [Setting("spike_threshold", "Takes everything above this level for a spike. By default spikes are told by their shape.",
        Dimension.Voltage, Minimum = -200, Maximum = 200)]
    public double? SpikeThresholdMv { get; init; }

    [Setting("before_spike", "How much to mask before a spike's upstroke. More hides the input that caused it.", Dimension.Time,
        Minimum = 0)]
    public double BeforeSpikeMs { get; init; } = 0.5;

    [Setting(
        "after_spike", "How much to mask after a spike has fallen halfway, for its afterpotential.", Dimension.Time, Minimum = 0)]
    public double AfterSpikeMs { get; init; } = 20;

    [Setting("mask_artefacts", "Masks brief deflections that end faster than the membrane can relax.")]
    public bool MaskArtefacts { get; init; } = true;

    [Setting("artefact_height", "The smallest artefact to look for. Noisy traces raise it.", Dimension.Voltage, Positive = true)]
    public double ArtefactHeightMv { get; init; } = 2;

    [Setting("after_artefact", "How much to mask after an artefact.", Dimension.Time, Minimum = 0)]
    public double AfterArtefactMs { get; init; } = 1;

    [Setting("mains_frequency", "The frequency of hum. By default 50 Hz and 60 Hz are tried.", Dimension.Frequency, Minimum = 10,
        Maximum = 1000)]
    public double? MainsFrequencyHz { get; init; }

    [Setting("remove_hum", "Subtracts mains hum and its harmonics.")]
    public bool RemoveHum { get; init; }

    [Setting("remove_drift", "Subtracts drift within and across trials, keeping the level of the start.")]
    public bool RemoveDrift { get; init; }

    [Setting("drift_window", "In one long trace, remove_drift follows changes slower than this.", Dimension.Time, Minimum = 100)]
    public double DriftWindowMs { get; init; } = 10_000;

    [Setting(
        "baseline", "Where the levels of trials are compared, as [start, end]. By default, the whole trial.", Dimension.Time)]
    public TimeWindow? Baseline { get; init; }

    [Setting("align_baselines", "Shifts each trial to the mean level of its repeats.")]
    public bool AlignBaselines { get; init; }

    [Setting("exclude_outliers", "true leaves out every sweep beyond limits.outlier, and false keeps all. By default, a sweep is "
        + "left out if the cell was lost in it, or it is far from the others in level or restlessness.")]
    public bool? ExcludeOutliers { get; init; }

    [Setting("limits", "The values above which a quality check fails, with a warning.")]
    public QualityLimits Limits { get; init; } = new();

    public override Outcome<CleanResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        var bench = new Workbench(input.Ensemble, log, areStagesListed: input.Request.Stages is not null);
        AssemblyResult? assembly = input.Find<AssemblyResult>();
        var sweeps = new SweepChecks(this, bench, log);
        sweeps.CheckLost();
        new Masking(this, input, bench, log, cancellation).Run();
        if (MaskTestPulse && assembly?.TestPulse is { } pulse)
        {
            TestPulseMask.Apply(pulse, input, bench, log);
        }

        cancellation.ThrowIfCancellationRequested();
        NoiseChecks.Run(this, bench, log, cancellation);
        cancellation.ThrowIfCancellationRequested();
        sweeps.CheckOutliers();
        assembly?.WarnOfKept(bench.Ensemble, log);
        new LevelChecks(this, bench, log).Run();

        // The stages that pool repeats can use only one current of a family. The result keeps them all.
        Ensemble all = bench.Ensemble;
        Ensemble repeats = assembly is { IsStepFamily: true } ? all with { Conditions = [all.Conditions[0]] } : all;
        var rest = Assumptions.RestFromBaseline(repeats, input.Model);
        return log.Done(bench.ToResult()) with { Traces = repeats, Revision = rest };
    }
}
