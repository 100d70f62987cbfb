using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>The binned synaptic drive and Vm at one current: a point on the line of <see cref="ConductancePair"/>.</summary>
internal sealed record DrivePoint(double CurrentPa, WeightedSeries Drive, WeightedSeries Voltage)
{
    /// <summary>From one fold of a condition's trials.</summary>
    public static DrivePoint Bin(
        TimeGrid samples,
        Condition condition,
        Membrane membrane,
        Impedance? soma,
        int fold,
        int foldCount,
        int spacing,
        CancellationToken cancellation)
    {
        TimeGrid knots = ConductanceEstimate.Knots(samples, spacing);
        var point = new DrivePoint(condition.MeanCurrentPa, WeightedSeries.Empty(knots), WeightedSeries.Empty(knots));
        var drives = new IntervalSums();
        var voltages = new IntervalSums();
        var drive = new float[IntervalSums.Chunk];
        var voltage = new float[IntervalSums.Chunk];
        var scratch = new float[IntervalSums.Chunk];
        Condition own = condition with { Trials = [.. condition.Trials.Where((_, index) => index % foldCount == fold)] };
        SomaticLoad[] trials = [.. SomaticLoad.Of(own, soma, membrane, samples.StepMs)];
        double rate = membrane.TimeConstantMs / samples.StepMs;
        double resistance = 1 / membrane.LeakConductanceNs;
        for (int start = 0; start < samples.Count - 1; start += IntervalSums.Chunk)
        {
            cancellation.ThrowIfCancellationRequested();
            int length = Math.Min(IntervalSums.Chunk, samples.Count - 1 - start);
            drives.Clear();
            voltages.Clear();
            foreach (SomaticLoad trial in trials)
            {
                ReadOnlySpan<float> v = trial.VoltageMv.AsSpan(start);
                ReadOnlySpan<float> currentPa = trial.Next(scratch.AsSpan(0, length));
                for (int i = 0; i < length; i++)
                {
                    double injectedMv = resistance * currentPa[currentPa.Length == 1 ? 0 : i];
                    voltage[i] = (v[i] + v[i + 1]) / 2;
                    drive[i] = (float)(rate * (v[i + 1] - v[i]) + voltage[i] - membrane.RestingPotentialMv - injectedMv);
                }

                drives.Add(drive);
                voltages.Add(voltage);
            }

            drives.AddTo(point.Drive, spacing, start, length);
            voltages.AddTo(point.Voltage, spacing, start, length);
        }

        return point;
    }

    public DrivePoint Plus(DrivePoint other, double factor) =>
        new(CurrentPa, Drive.Plus(other.Drive, factor), Voltage.Plus(other.Voltage, factor));
}
