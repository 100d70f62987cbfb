using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Spiking;

/// <summary>The spikes of some trials, each of which was masked for so long.</summary>
/// <param name="OnsetsMs">Per trial.</param>
/// <param name="LengthMs">Of a mask.</param>
internal sealed record SpikeMasks(IReadOnlyList<double[]> OnsetsMs, double LengthMs);

/// <summary>
/// A spike is masked together with the rest of the very events that caused it, so a rate estimated between the masks is too low.
/// A few percent of the mean depolarisation matter much at a threshold. This measures what one mask hides in simulated trials,
/// and gives it back as a current after each recorded spike.
/// </summary>
internal static class MaskedDrive
{
    // The hidden drive scatters by about its own size, so these crossings give its mean to 10%, and the fewest to 30%.
    private const int WantedCrossings = 100;
    private const int FewestCrossings = 10;
    private const int TrialsPerBatch = 128;
    private const int MostBatches = 8;
    private const double StepMs = 0.5;

    /// <summary>The model with that current added; unchanged if it hardly ever reaches the threshold.</summary>
    /// <param name="recordedMs">The length of a trial, if the times are those of a stretch of steady input.</param>
    public static NeuronModel Restore(
        NeuronModel model, TimeGrid times, SpikeMasks masks, double? recordedMs, double thresholdMv, SimulationOptions options,
        CancellationToken cancellation)
    {
        var grid = new TimeGrid(times.StartMs, StepMs, (int)((times.EndMs - times.StartMs + masks.LengthMs) / StepMs) + 2);
        double[] spikesMs = [.. masks.OnsetsMs.SelectMany(onsets => onsets)];
        if (spikesMs.Length == 0
            || HiddenMvMs(model, grid, masks.LengthMs, thresholdMv, options, cancellation) is not double area)
        {
            return model;
        }

        // What is left of the events arrives within the duration of the fastest kernel, and is missing from one trial of all.
        double chargePaMs = area * model.Membrane.LeakConductanceNs / masks.OnsetsMs.Count;
        double spreadMs = Math.Max(StepMs, model.Synapses.Min(synapse => synapse.Kernel.DecayMs + synapse.Kernel.RiseMs));
        if (recordedMs is double wholeMs)
        {
            return model with { CurrentPa = Waveform.Constant(model.CurrentPa.At(0) + chargePaMs * spikesMs.Length / wholeMs) };
        }

        double[] currentPa = [.. Enumerable.Range(0, grid.Count).Select(index => model.CurrentPa.At(grid[index]))];
        foreach (double spikeMs in spikesMs)
        {
            int first = (int)Math.Round((spikeMs - grid.StartMs) / StepMs), count = (int)Math.Round(spreadMs / StepMs);
            for (int index = Math.Max(1, first); index < Math.Min(grid.Count, first + count); index++)
            {
                currentPa[index] += chargePaMs / (count * StepMs);
            }
        }

        return model with { CurrentPa = Waveform.Sampled(grid, currentPa) };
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
