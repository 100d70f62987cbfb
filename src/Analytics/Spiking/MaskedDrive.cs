using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Spiking;

/// <summary>The spikes of some trials, each of which was masked for so long.</summary>
/// <param name="OnsetsMs">Per trial.</param>
/// <param name="LengthMs">Of a mask.</param>
internal sealed record SpikeMasks(IReadOnlyList<double[]> OnsetsMs, double LengthMs)
{
    public int UnmaskedAt(double timeMs) =>
        OnsetsMs.Count(onsets => !Array.Exists(onsets, onset => onset <= timeMs && timeMs < onset + LengthMs));
}

/// <summary>
/// A spike is masked together with the rest of the very events that caused it, so a rate estimated between the masks is too low.
/// A few percent of the mean depolarisation matter much at a threshold. This measures what one mask hides in simulated trials,
/// and gives it back as excitatory events at each recorded spike.
/// </summary>
internal static class MaskedDrive
{
    // The hidden drive scatters by about its own size, so these crossings give its mean to 10%, and the fewest to 30%.
    private const int WantedCrossings = 100;
    private const int FewestCrossings = 10;
    private const int TrialsPerBatch = 128;
    private const int MostBatches = 8;
    private const double StepMs = 0.5;

    /// <summary>The model with those events added; unchanged if it hardly ever reaches the threshold.</summary>
    /// <param name="recordedMs">The length of a trial, if the times are those of a stretch of steady input.</param>
    public static NeuronModel Restore(
        NeuronModel model, TimeGrid times, SpikeMasks masks, double? recordedMs, double thresholdMv, SimulationOptions options,
        CancellationToken cancellation)
    {
        var grid = new TimeGrid(times.StartMs, StepMs, (int)((times.EndMs - times.StartMs + masks.LengthMs) / StepMs) + 2);
        double[] spikesMs = [.. masks.OnsetsMs.SelectMany(onsets => onsets)];
        Synapse cause = model.Synapses.MaxBy(synapse => synapse.ReversalPotentialMv)!;
        if (spikesMs.Length == 0 || cause.ReversalPotentialMv <= thresholdMv
            || HiddenMvMs(model, grid, masks.LengthMs, thresholdMv, options, cancellation) is not (> 0 and double hiddenMvMs))
        {
            return model;
        }

        double hiddenEvents = hiddenMvMs * model.Membrane.LeakConductanceNs
            / (cause.QuantalConductanceNs * cause.Kernel.DecayMs * (cause.ReversalPotentialMv - thresholdMv));
        NeuronModel With(Waveform rateHz) => model with
        {
            Synapses = [.. model.Synapses.Select(each => ReferenceEquals(each, cause) ? each with { RateHz = rateHz } : each)],
        };
        if (recordedMs is double wholeMs)
        {
            double keptMs = Math.Max(masks.LengthMs, wholeMs * masks.OnsetsMs.Count - spikesMs.Length * masks.LengthMs);
            return With(Waveform.Constant(cause.KnownRateHz.At(0) + 1000 * hiddenEvents * spikesMs.Length / keptMs));
        }

        // They came within a kernel's decay of the spike, and are missing from a mean over the trials that were not masked.
        double[] ratesHz = [.. Enumerable.Range(0, grid.Count).Select(index => cause.KnownRateHz.At(grid[index]))];
        int count = (int)Math.Ceiling(cause.Kernel.DecayMs / StepMs);
        foreach (double spikeMs in spikesMs)
        {
            double addedHz = 1000 * hiddenEvents / (Math.Max(1, masks.UnmaskedAt(spikeMs)) * count * StepMs);
            int first = (int)Math.Round((spikeMs - grid.StartMs) / StepMs) - count / 2;

            // The first rate stands for all the time before, and is left alone.
            for (int index = Math.Max(1, first); index < Math.Min(grid.Count, first + count); index++)
            {
                ratesHz[index] += addedHz;
            }
        }

        return With(Waveform.Sampled(grid, ratesHz));
    }

    /// <summary>The integral over a mask of tau d(dV)/dt + (1 + Q) dV, with dV the difference from the mean trial.</summary>
    private static double? HiddenMvMs(
        NeuronModel model, TimeGrid grid, double maskMs, double thresholdMv, SimulationOptions options,
        CancellationToken cancellation)
    {
        int length = Math.Max(1, (int)(maskMs / StepMs));
        double[] total = [.. Enumerable.Range(0, grid.Count).Select(index => 1 + model.Synapses.Sum(synapse =>
            synapse.KnownRateHz.At(grid[index]) / 1000 * synapse.QuantalConductanceNs * synapse.Kernel.DecayMs)
            / model.Membrane.LeakConductanceNs)];
        List<double> areas = [];
        for (int batch = 0; batch < MostBatches && areas.Count < WantedCrossings; batch++)
        {
            float[][] traces =
                Simulator.Run(model, grid, TrialsPerBatch, options with { FirstTrial = batch * TrialsPerBatch }, cancellation);
            double[] meanMv = [.. total.Select((_, index) => traces.Average(trace => (double)trace[index]))];
            foreach (float[] trace in traces)
            {
                double Excess(int index) => trace[index] - meanMv[index];
                for (int above = 1; above + length < grid.Count; above++)
                {
                    if (trace[above - 1] < thresholdMv && trace[above] >= thresholdMv)
                    {
                        // A mask starts just before the spike, as the last sample below does.
                        areas.Add(model.Membrane.TimeConstantMs * (Excess(above - 1 + length) - Excess(above - 1))
                            + StepMs * Enumerable.Range(above, length).Sum(index => total[index] * Excess(index)));
                        above += length;
                    }
                }
            }
        }

        return areas.Count < FewestCrossings ? null : areas.Average();
    }
}
