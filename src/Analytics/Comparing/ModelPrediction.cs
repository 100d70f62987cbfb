using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Analytics.Theory;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Comparing;

/// <summary>The exact cumulants of Vm at each current, from the given rates or else the estimated ones.</summary>
internal sealed class ModelPrediction
{
    /// <summary>Well under the sampling error of any recording.</summary>
    public static readonly PredictionOptions Options =
        new() { Start = InitialState.Stationary, Tolerance = 1e-3, EstimateError = false };

    private const double SampleStepMs = 1;
    private const int FewestSampledTimes = 32;
    private const int MostSampledTimes = 200_000;
    private const int MostTimesForMeanRate = 10_000;

    // What came before the recording is unknown. The mean, which is measured far more exactly, takes longer to forget it.
    private const double SettlingMemoriesOfMean = 2.5;

    private readonly InputRecovery? recovery;

    /// <param name="traces">What the prediction is for.</param>
    /// <param name="stride">It is made at every this-many-th sample.</param>
    /// <param name="neuron">With the rates that the user gave.</param>
    /// <param name="recovery">Gives the other rates.</param>
    /// <param name="firstMeanMv">The measured mean at the first sample, which tells whether the cell starts at rest.</param>
    /// <param name="cancellation">Stops the solver.</param>
    public ModelPrediction(
        Ensemble traces, int stride, NeuronModel neuron, InputRecovery? recovery, double firstMeanMv,
        CancellationToken cancellation)
    {
        (Traces, Stride, Neuron, this.recovery) = (traces, stride, neuron, recovery);
        TimeGrid grid = Grid;
        Synapse[] synapses = [.. Neuron.Synapses.Select(WithRate)];
        NeuronModel driven = Neuron with { Synapses = synapses };
        Models = [.. Traces.Conditions.Select(condition => driven with { CurrentPa = CurrentOf(condition) })];
        MeanRatesHz = [.. synapses.Select(synapse => MeanOver(grid, synapse.RateHz!))];
        TotalQ = synapses.Select((synapse, j) => MeanRatesHz[j] * QPerHz(synapse)).Sum();
        Memory = CorrelationTimes.Of(Neuron, TotalQ);
        Start = StartsAtRest(firstMeanMv) ? InitialState.Rest : InitialState.Stationary;
        PredictionOptions options = Options with { Start = Start };
        Prediction[] predictions = [.. Models.Select(model => Predictor.Cumulants(model, grid, options, cancellation))];
        Warnings = [.. predictions.SelectMany(prediction => prediction.Warnings).Distinct()];
        ByCondition = [.. predictions.Select(prediction => prediction.Columns)];
    }

    public Ensemble Traces { get; }

    /// <summary>Null if the trials are compared as they are.</summary>
    public EqualisedTrials? Equalised { get; init; }

    public int Stride { get; }

    public TimeGrid Grid => Traces.GridAt(Stride);

    /// <summary>With only the rates that the user gave.</summary>
    public NeuronModel Neuron { get; }

    /// <summary>What the solver says of its own accuracy.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Per condition, with every rate filled in.</summary>
    public IReadOnlyList<NeuronModel> Models { get; }

    /// <summary>Per condition, orders 1 to 4 on the result grid.</summary>
    public IReadOnlyList<double[][]> ByCondition { get; }

    public IReadOnlyList<double> MeanRatesHz { get; }

    /// <summary>The mean synaptic conductance over the leak.</summary>
    public double TotalQ { get; }

    public CorrelationTimes Memory { get; }

    public InitialState Start { get; }

    public bool HasGivenRate => Neuron.Synapses.Any(synapse => synapse.RateHz is not null);

    /// <summary>How many correlation times of Vm the trials hold, beyond the one trial's worth that their mean uses up.</summary>
    /// <param name="trialCounts">Per condition, the trials that have a sample at each time.</param>
    public double IndependentStretches(IReadOnlyList<int[]> trialCounts)
    {
        int spentOnMean = Traces.TrialCount > 1 ? 1 : 0;
        double repeats = trialCounts.Sum(counts => counts.Average(count => Math.Max(count - spentOnMean, 0)));
        return repeats * (Grid.Count * Grid.StepMs) / Memory.MeanMs;
    }

    public double PassiveMv(int condition) => PassiveMvAt(Traces.Conditions[condition].MeanCurrentPa);

    /// <summary>The trials of a condition beside the prediction, from the time at which the start has been forgotten.</summary>
    public VoltageSample Sample(int condition)
    {
        TimeGrid grid = Grid;
        double wantedStep = Math.Clamp(SampleStepMs / grid.StepMs, 1, grid.Count / FewestSampledTimes + 1);
        int step = (int)Math.Max(wantedStep, grid.Count / MostSampledTimes);
        double settlingMs = Memory.MeanMs * (HasGivenRate ? SettlingMemoriesOfMean : 1);
        int first = (int)Math.Min(settlingMs / grid.StepMs, grid.Count / 3);
        int count = (grid.Count - 1 - first) / step + 1;

        return new VoltageSample(
            new TimeGrid(grid[first], grid.StepMs * step, count),
            [.. TrialsAt(condition, first, step, count)],
            Array.ConvertAll(ByCondition[condition], column => Thinned(column, first, step, count)),
            Memory,
            PassiveMv(condition));
    }

    /// <summary>Each trial's Vm at evenly spaced indices of the result grid.</summary>
    public IEnumerable<float[]> TrialsAt(int condition, int first, int step, int count)
    {
        var times = new TimeGrid(Grid[first], Grid.StepMs * step, count);
        return Traces.Conditions[condition].Trials
            .Select(trial => Thinned(trial.VoltageMv, first * Stride, step * Stride, count))
            .Select((voltageMv, trial) => Equalised?.Apply(voltageMv, times, condition, trial) ?? voltageMv);
    }

    /// <summary>
    /// Per synapse, how the sampled mean moves with the standard error of its mean conductance: that of the fitted event area
    /// where the rate is given, and that of the estimate where it is not.
    /// </summary>
    public IReadOnlyList<double[]> Shifts(int condition, NeuronFit? fit)
    {
        if (fit is null)
        {
            return [];
        }

        VoltageSample sample = Sample(condition);
        IReadOnlyList<Synapse> synapses = Models[condition].Synapses;
        return [.. synapses.Select((_, j) => Shift(sample, synapses, j, RelativeError(fit, j)))];
    }

    private static T[] Thinned<T>(T[] values, int first, int step, int count)
    {
        var thinned = new T[count];
        for (int i = 0; i < count; i++)
        {
            thinned[i] = values[first + i * step];
        }

        return thinned;
    }

    private static double MeanOver(TimeGrid grid, Waveform rate)
    {
        int stride = grid.Count / MostTimesForMeanRate + 1;
        return Enumerable.Range(0, (grid.Count - 1) / stride + 1).Average(i => rate.At(grid[i * stride]));
    }

    private double RelativeError(NeuronFit fit, int j)
    {
        Synapse synapse = Neuron.Synapses[j];
        if (synapse.RateHz is null)
        {
            return fit.Measured.MeanQErrors[j] / Math.Max(fit.Measured.MeanQ[j], 1e-9);
        }

        // The area's error is a factor, so it is taken midway between the measured and the predicted conductance.
        double ratio = fit.Measured.MeanQ[j] / (MeanRatesHz[j] * QPerHz(synapse));
        double midway = ratio > 0 ? Math.Sqrt(Math.Clamp(ratio, 0.5, 2)) : 1;
        return fit.AreaErrors[j] / Tails.Normal95 * midway;
    }

    private double[] Shift(VoltageSample sample, IReadOnlyList<Synapse> synapses, int j, double relativeError)
    {
        // The share of the whole conductance that is this synapse's lags the rate as Vm does.
        double pull = Math.Min(2 * sample.Times.StepMs / Memory.MeanMs, 1);
        Synapse synapse = synapses[j];
        double q = MeanRatesHz[j] * QPerHz(synapse);
        double total = TotalQ;
        var shift = new double[sample.Times.Count];
        for (int t = 0; t < shift.Length; t++)
        {
            double timeMs = sample.Times[t];
            q += pull * (QAt(synapse, timeMs) - q);
            total += pull * (synapses.Sum(each => QAt(each, timeMs)) - total);
            shift[t] = relativeError * q / (1 + total) * (synapse.ReversalPotentialMv - sample.Predicted[0][t]);
        }

        return shift;
    }

    private double PassiveMvAt(double currentPa) =>
        Neuron.Membrane.RestingPotentialMv + currentPa / Neuron.Membrane.LeakConductanceNs;

    private double QAt(Synapse synapse, double timeMs) => synapse.RateHz!.At(timeMs) * QPerHz(synapse);

    private double QPerHz(Synapse synapse) =>
        synapse.QuantalConductanceNs * synapse.Kernel.DecayMs / 1000 / Neuron.Membrane.LeakConductanceNs;

    private Synapse WithRate(Synapse synapse, int j)
    {
        if (synapse.RateHz is not null)
        {
            return synapse;
        }

        Curve rate = recovery?.Rates[j].Hz.Estimate
            ?? throw new AnalysisException($"No rate of synapse '{synapse.Name}' could be estimated.", "Give one to test.");
        return synapse with { RateHz = Waveform.Sampled(rate.Times, NonNegative.KeepingIntegral(rate).Values) };
    }

    private Waveform CurrentOf(Condition condition)
    {
        if (condition.CurrentPa is [var constant])
        {
            return Waveform.Constant(constant);
        }

        double[] valuesPa = [.. Enumerable.Range(0, Grid.Count).Select(i => condition.CurrentPa[i * Stride])];
        return Waveform.Sampled(Grid, valuesPa);
    }

    /// <summary>A real cell is never at rest when a sweep starts, but a simulated one may be.</summary>
    private bool StartsAtRest(double firstMv)
    {
        const double MuchNearer = 0.25;
        NeuronModel model = Models[0];
        double startMs = Grid.StartMs;
        double[] q = [.. model.Synapses.Select(synapse => QAt(synapse, startMs))];
        double synapticMv = model.Synapses.Select((synapse, j) => q[j] * synapse.ReversalPotentialMv).Sum();
        double steadyMv = (PassiveMvAt(model.CurrentPa.At(startMs)) + synapticMv) / (1 + q.Sum());
        return Math.Abs(firstMv - model.Membrane.RestingPotentialMv) < MuchNearer * Math.Abs(firstMv - steadyMv);
    }
}
