using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>Recovers the conductance of one synapse type. Each trial is inverted at its own current, so all are pooled.</summary>
internal static class SingleConductance
{
    private const int FewestSamples = 16;

    public static ConductanceEstimate Recover(
        Ensemble ensemble,
        NeuronModel model,
        InversionMethod method,
        int stride,
        CancellationToken cancellation,
        Impedance? soma = null)
    {
        TimeGrid samples = ensemble.Samples;
        RequireLength(samples);
        double leakNs = model.Membrane.LeakConductanceNs;
        var inversion = new Inversion(model.Membrane, model.Synapses[0].ReversalPotentialMv, samples.StepMs, method);
        double position = method == InversionMethod.Paper ? 0 : 0.5;
        SomaticLoad[] trials =
            [.. ensemble.Conditions.SelectMany(condition => SomaticLoad.Of(condition, soma, model.Membrane, samples.StepMs))];
        int spacing = ConductanceEstimate.BinSpacing(ensemble, model);
        TimeGrid knots = ConductanceEstimate.Knots(samples, spacing);
        int foldCount = Math.Min(trials.Length, ConductanceEstimate.MostFolds);
        WeightedSeries[] folds = [.. Enumerable.Range(0, foldCount).Select(_ => WeightedSeries.Empty(knots))];
        var onResultGrid = WeightedSeries.Empty(ConductanceEstimate.Knots(samples, stride));

        var inFold = new IntervalSums();
        var inAll = new IntervalSums();
        var values = new float[IntervalSums.Chunk];
        var scratch = new float[IntervalSums.Chunk];
        for (int start = 0; start < samples.Count - 1; start += IntervalSums.Chunk)
        {
            cancellation.ThrowIfCancellationRequested();
            int length = Math.Min(IntervalSums.Chunk, samples.Count - 1 - start);
            inAll.Clear();
            for (int fold = 0; fold < folds.Length; fold++)
            {
                inFold.Clear();
                for (int trial = fold; trial < trials.Length; trial += folds.Length)
                {
                    ReadOnlySpan<float> currentPa = trials[trial].Next(scratch.AsSpan(0, length));
                    inversion.Run(trials[trial].VoltageMv.AsSpan(start), currentPa, values.AsSpan(0, length));
                    inFold.Add(values);
                }

                inFold.AddTo(folds[fold], spacing, start, length, leakNs, position);
                inAll.Add(inFold);
            }

            inAll.AddTo(onResultGrid, stride, start, length, leakNs, position);
        }

        double[] means = onResultGrid.Means();
        Array.Resize(ref means, (samples.Count - 1) / stride + 1);
        return Assemble(folds, means);
    }

    public static void RequireLength(TimeGrid samples)
    {
        if (samples.Count <= FewestSamples)
        {
            throw new AnalysisException(
                $"The sweeps have only {samples.Count} samples, too few to recover a conductance.",
                "Use longer sweeps or a wider window.");
        }
    }

    private static ConductanceEstimate Assemble(WeightedSeries[] folds, double[] onResultGrid)
    {
        WeightedSeries total = folds.Aggregate((sum, fold) => sum.Plus(fold));
        if (total.TotalWeight < FewestSamples)
        {
            throw new AnalysisException(
                "Too few samples are left to recover a conductance: "
                + "they are missing, masked or within 2 mV of the reversal potential.",
                "Check the synapse's reversal_potential, the unit, the window and the cleaning settings.");
        }

        WeightedSeries[] filled = Array.FindAll(folds, fold => fold.TotalWeight > 0);
        return new ConductanceEstimate(total, filled.Length > 1 ? filled : [], onResultGrid);
    }
}
