using BenchmarkDotNet.Attributes;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Benchmarks;

/// <summary>The kernels of the pipeline, each on one recording of 50 x 100,000 samples at 20 kHz.</summary>
[MemoryDiagnoser]
public class RecordingBenchmarks
{
    private static readonly TimeGrid Samples = new(0, 0.05, 100_000);
    private static readonly float[] CurrentPa = [0];

    private readonly NeuronModel model = ReferenceNeuron.Lasting(Samples.EndMs);
    private readonly float[] inverted = new float[Samples.Count - 1];
    private readonly float[][] traces;
    private readonly Ensemble ensemble;
    private readonly Inversion inversion;
    private readonly ConductanceEstimate conductance;

    public RecordingBenchmarks()
    {
        traces = Simulator.Run(model, Samples, 50, new() { Seed = 1, Rig = new Rig { NoiseMv = 0.2 } });
        ensemble = new Ensemble(Samples, [new Condition(CurrentPa, [.. traces.Select(trace => new Trial("", trace))])]);
        inversion = new Inversion(model.Membrane, 0, Samples.StepMs, InversionMethod.Midpoint);
        conductance = SingleConductance.Recover(ensemble, model, InversionMethod.Midpoint, 1, default);
    }

    private Kernel Kernel => model.Synapses[0].Kernel;

    [Benchmark]
    public object Cumulants() => KStatistics.Of(traces);

    [Benchmark]
    public void Invert() => Array.ForEach(traces, trace => inversion.Run(trace, CurrentPa, inverted));

    [Benchmark]
    public void InvertPlainly() =>
        Array.ForEach(traces, trace => inversion.RunPlain(trace, CurrentPa, inverted, 0, inverted.Length));

    [Benchmark]
    public double SearchBandwidth() => BandwidthSearch.Run(conductance, CrossValidation.Trials, Kernel, default).BestMs;

    [Benchmark]
    public object EstimateRate() => AdaptiveRate.Estimate(EventTrains.Of(conductance, Kernel), default);

    [Benchmark]
    public object FitSpectrum()
    {
        // The mean square of this rate is 1.5 times its squared mean.
        var data = new FluctuationData(CoarseTraces.Of(ensemble, 800)!, VarianceInflation: 1.5, Separate: null);
        return NeuronFit.Run(data, model, [new(FreeParameter.QuantalConductance), new(FreeParameter.Decay)], null, default)
            ?? throw new InvalidOperationException("There were no fluctuations to fit.");
    }
}
