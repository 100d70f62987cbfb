using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Theory.Sampling;

/// <summary>Simulated trials, a few at a time, so that memory does not grow with their number.</summary>
internal static class TrialBatches
{
    private const int SamplesPerBatch = 1 << 21;

    public static IEnumerable<float[][]> Of(
        NeuronModel model, TimeGrid samples, int trials, PredictionOptions options, CancellationToken cancellation)
    {
        int each = Math.Clamp(SamplesPerBatch / samples.Count, 2 * MembraneIntegrator.Lanes, 1 << 14);
        for (long first = 0; first < trials; first += each)
        {
            var batch = new SimulationOptions { Seed = options.Seed, Start = options.Start, FirstTrial = (int)first };
            yield return Simulator.Run(model, samples, (int)Math.Min(each, trials - first), batch, cancellation);
        }
    }
}
