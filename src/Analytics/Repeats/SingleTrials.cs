using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>What one trial received, as means over bins. A bin that touches a masked stretch is NaN.</summary>
/// <param name="CurrentPa">The net synaptic current. Positive depolarises.</param>
/// <param name="ConductanceNs">If one synapse type gives it all.</param>
internal sealed record TrialInput(double[] CurrentPa, double[] ConductanceNs);

/// <summary>The input of each trial by itself, in the narrowest bins that the rig's noise allows.</summary>
/// <param name="Times">The middle of each bin.</param>
/// <param name="Trials">In the order of the ensemble's trials.</param>
/// <param name="NoisePa">The SD that the rig's noise gives the current of a bin.</param>
internal sealed record SingleTrials(TimeGrid Times, IReadOnlyList<TrialInput> Trials, double NoisePa)
{
    // Charge takes about this long to spread from the soma, and the membrane is one compartment only for longer times.
    private const double BlockMs = 1;

    // The rig then adds a tenth to the variance of the input.
    private const double LeastVarianceRatio = 10;

    private const int FewestBins = 20;
    private const int MostTrialsMeasured = 16;

    /// <summary>The bins alone, without the trials. They are doubled in width until the input stands out of the noise.</summary>
    public static SingleTrials Resolve(Ensemble traces, Membrane membrane)
    {
        (int block, double stepMs) = (BlockLength(traces), traces.Samples.StepMs);
        Condition first = traces.Conditions[0];
        float[][] measured = [.. Samples.Spread(first.Trials.Count, MostTrialsMeasured).Select(i => first.Trials[i].VoltageMv)];
        Drive[] drives = Array.ConvertAll(measured, trace => Drive.Of(trace, first.CurrentPa, membrane, block, stepMs));

        // The third difference of independent noise has 20 times its variance, and little of the input is left in its median.
        double blockNoiseMv = Robust.Median(measured.Select(trace => Samples.BlockMeans(trace, block)).Select(mv =>
            Robust.Spread([.. mv.Skip(3).Select((last, k) => last - 3 * mv[k + 2] + 3 * mv[k + 1] - mv[k])]) / Math.Sqrt(20)));
        double NoiseMv(int blocks) => Math.Sqrt(2) * blockNoiseMv * membrane.TimeConstantMs / (blocks * block * stepMs);
        double Variance(int blocks) =>
            Robust.Mean(drives.Select(drive => Robust.Variance(TrialDrives.WindowMeans(drive.DriveMv, blocks))));

        int count = drives[0].DriveMv.Length, width = 1;
        while (2 * width * FewestBins <= count && Variance(width) < (1 + LeastVarianceRatio) * Math.Pow(NoiseMv(width), 2))
        {
            width *= 2;
        }

        double binMs = width * block * stepMs;
        var times = new TimeGrid(traces.Samples.StartMs + (block - 1) * stepMs / 2 + binMs / 2, binMs, count / width);
        return new SingleTrials(times, [], NoiseMv(width) * membrane.LeakConductanceNs);
    }

    /// <summary>With every trial's input in these bins.</summary>
    public SingleTrials Fill(Ensemble traces, Membrane membrane, double reversalMv)
    {
        (int block, double stepMs) = (BlockLength(traces), traces.Samples.StepMs);
        int width = Samples.In(Times.StepMs, block * stepMs);
        double[] Binned(double[] overLeak) =>
            Array.ConvertAll(TrialDrives.WindowMeans(overLeak, width), mean => mean * membrane.LeakConductanceNs);
        return this with
        {
            Trials =
            [
                .. traces.Conditions
                    .SelectMany(own => own.Trials, (own, trial) =>
                        Drive.Of(trial.VoltageMv, own.CurrentPa, membrane, block, stepMs, longestBridgedMs: 0))
                    .Select(drive => new TrialInput(Binned(drive.DriveMv), Binned(drive.Conductance(reversalMv)))),
            ],
        };
    }

    private static int BlockLength(Ensemble traces) => Samples.In(BlockMs, traces.Samples.StepMs);
}
