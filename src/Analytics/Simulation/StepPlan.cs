using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Simulation;

/// <summary>The steps of a simulation: some before the first sample to settle, then a whole number for each sample.</summary>
internal sealed record StepPlan(TimeGrid Steps, int Settling, int PerSample, double[]? MeanCurrentPa)
{
    private const double LongestStepMs = 0.1;

    public static double LongestStepMsFor(NeuronModel model) => Math.Min(
        LongestStepMs, Math.Min(model.Membrane.TimeConstantMs / 50, model.Synapses.Min(synapse => synapse.Kernel.DecayMs) / 10));

    public static StepPlan For(NeuronModel model, TimeGrid samples, InitialState start)
    {
        double tauMs = model.Membrane.TimeConstantMs, longestMs = LongestStepMsFor(model);
        double perSample = Math.Ceiling(samples.StepMs / longestMs * (1 - 1e-9)), stepMs = samples.StepMs / perSample;
        double settling = start == InitialState.Rest
            ? 0
            : Math.Ceiling((14 * tauMs + model.Synapses.Max(synapse => synapse.Kernel.LengthMs)) / stepMs);
        double count = settling + perSample * (samples.Count - 1);
        if (count > 2e9 || perSample > 2e9)
        {
            throw new AnalysisException(
                "A trial would take more than 2 billion steps.", "Shorten it, or check the units of the model's time constants.");
        }

        var steps = new TimeGrid(samples.StartMs - settling * stepMs, stepMs, (int)count);
        double[]? currentPa = model.CurrentPa.IsConstant ? null : new double[steps.Count];
        for (int step = 0; step < currentPa?.Length; step++)
        {
            currentPa[step] = step < settling
                ? model.CurrentPa.At(samples.StartMs)
                : model.CurrentPa.MomentsOver(steps[step], steps[step + 1]).Mean;
        }

        return new StepPlan(steps, (int)settling, (int)perSample, currentPa);
    }
}
