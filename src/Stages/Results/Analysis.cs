using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Estimation;

namespace RecordingPipeline.Stages.Results;

/// <summary>Where the traces came from.</summary>
internal sealed record RecordingSource(IReadOnlyList<string> Paths, string Format, string Channel, double SampleRateHz);

/// <summary>
/// Cumulants of Vm on the result grid. ByOrder[0] is the mean and ByOrder[3] the fourth; NaN where there is none.
/// </summary>
internal sealed record CumulantSeries(double[][] ByOrder);

/// <summary>One recording on its way through the stages. What a stage would add is null or empty when it did not run.</summary>
internal sealed class Analysis
{
    public required RecordingSource Source { get; init; }

    /// <summary>Cleaning changes the samples in place.</summary>
    public required Ensemble Ensemble { get; set; }

    /// <summary>Results are given at every this-many-th sample: 1 unless the recording is very long.</summary>
    public required int Stride { get; init; }

    /// <summary>The model as known so far. A synapse has a rate here only if the user gave one.</summary>
    public required NeuronModel Model { get; set; }

    /// <summary>By <see cref="ParameterKey"/>.</summary>
    public required OrderedDictionary<string, Parameter> Parameters { get; init; }

    public int Seed { get; init; }

    /// <summary>The times of every result array.</summary>
    public TimeGrid Grid =>
        new(Ensemble.Samples.StartMs, Ensemble.Samples.StepMs * Stride, (Ensemble.Samples.Count - 1) / Stride + 1);

    /// <summary>What a reader should distrust, as whole sentences.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>What was done to the traces, as sentences fit for a methods section.</summary>
    public List<string> CleaningSteps { get; } = [];

    public List<QualityCheck> Quality { get; } = [];

    public List<MaskedSpan> Masks { get; } = [];

    /// <summary>Per condition, the trials that have a sample at each time.</summary>
    public IReadOnlyList<int[]>? TrialCounts { get; set; }

    /// <summary>Per condition.</summary>
    public IReadOnlyList<CumulantSeries>? Measured { get; set; }

    /// <summary>Per condition, for the cell alone, without recording noise.</summary>
    public IReadOnlyList<CumulantSeries>? Predicted { get; set; }

    /// <summary>What recording noise and baseline variation add to the measured variance, as fitted.</summary>
    public double NoiseVarianceMv2 { get; set; }

    /// <summary>Per synapse of the model.</summary>
    public IReadOnlyList<SynapticInput> Inputs { get; set; } = [];

    /// <summary>
    /// The working state behind <see cref="Inputs"/>, from which the fit recovers them again under new parameters.
    /// </summary>
    public InputRecovery? Recovery { get; set; }

    public SmoothingChoice? Smoothing { get; set; }

    /// <summary>How the rate was obtained, as a sentence fit for a methods section.</summary>
    public string? RateMethod { get; set; }

    /// <summary>The working state behind <see cref="Fit"/>, which the tests of the compare stage go on from.</summary>
    public IdentifiedFit? Identification { get; set; }

    public FitReport? Fit { get; set; }

    public Comparison? Comparison { get; set; }

    /// <summary>Set for a recording of one trace.</summary>
    public StationaryReport? Stationary { get; set; }
}
