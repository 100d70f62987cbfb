using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>A rate or the current as the equations see it: scaled, and delayed by its kernel's onset.</summary>
internal sealed record Forcing(History History, double Scale, double DelayMs)
{
    public Waveform Waveform => History.Waveform;

    public double OnsetMs => History.StartMs + DelayMs;

    /// <summary>The value until the onset.</summary>
    public double Before => Scale * History.Before;

    /// <summary>Each stream's rate per ms, then I/g_l in mV.</summary>
    public static Forcing[] Of(NeuronModel model, IReadOnlyList<LinearKernel> kernels, double startMs, InitialState start) =>
    [
        .. model.Streams().Select(
            stream => new Forcing(new(stream.RateHz, startMs, start), 1e-3, kernels[stream.Targets[0]].DelayMs)),
        new(new(model.CurrentPa, startMs, start), 1 / model.Membrane.LeakConductanceNs, 0),
    ];

    /// <summary>
    /// The closest parabola over a step, at its start, middle and end. It keeps the number of events and their mean time, so a
    /// step may span any number of knots, and no narrow peak is missed.
    /// </summary>
    public (double Start, double Middle, double End) Over(double fromMs, double toMs)
    {
        Moments moments = History.MomentsOver(fromMs - DelayMs, toMs - DelayMs);
        return (Scale * moments.ParabolaAt(0), Scale * moments.ParabolaAt(0.5), Scale * moments.ParabolaAt(1));
    }

    public double MeanOver(double fromMs, double toMs) => Scale * History.MomentsOver(fromMs - DelayMs, toMs - DelayMs).Mean;

    public double HighestOver(double fromMs, double toMs) => Scale * History.HighestOver(fromMs - DelayMs, toMs - DelayMs);
}
