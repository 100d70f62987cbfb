using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Passive;

/// <summary>
/// The line through Vm against the holding current, at the times of least input. Synaptic conductance can only flatten it, so
/// those are the times at which it is steepest.
/// </summary>
/// <param name="ResistanceMOhm">Its slope, with any bridge error and any input that never pauses.</param>
/// <param name="RestMv">Where it crosses 0 pA.</param>
/// <param name="HoldsFromStart">
/// False if the sweeps start together and part later, so that their currents were really steps.
/// </param>
internal sealed record HoldingLine(Measured ResistanceMOhm, Measured RestMv, bool HoldsFromStart)
{
    private const int Blocks = 40;

    /// <summary>Each condition counts with its first current. Null unless Vm rises with it.</summary>
    public static HoldingLine? Of(IReadOnlyList<Condition> conditions)
    {
        int block = Math.Max(1, conditions.SelectMany(one => one.Trials).Min(trial => trial.VoltageMv.Length) / Blocks);
        double[][][] trials =
            [.. conditions.Select(one => one.Trials.Select(trial => Samples.BlockMeans(trial.VoltageMv, block)).ToArray())];
        double[] currentsPa = [.. conditions.Select(condition => (double)condition.CurrentPa[0])];

        // Medians over trials, which a lost sweep does not move.
        (double RestMv, double Slope)[] lines =
        [
            .. Enumerable.Range(0, trials.SelectMany(own => own).Min(means => means.Length))
                .Select(at => MathNet.Numerics.Fit.Line(
                    currentsPa, [.. trials.Select(own => Robust.Median(own.Select(means => means[at])))]))
                .Where(line => double.IsFinite(line.B)),
        ];
        double middle = Robust.Median(lines.Select(line => line.Slope));
        if (!(middle > 0))
        {
            return null;
        }

        // Choosing the steeper half favours its noise, by about its own scatter. So that, undivided, is the error.
        (double RestMv, double Slope)[] quiet = Array.FindAll(lines, line => line.Slope >= middle);
        static Measured Summary(double[] values) => new(Robust.Median(values), Tails.Normal95 * Robust.Spread(values));
        Measured resistance = Summary([.. quiet.Select(line => line.Slope / Impedance.MvPerMOhmPa)]);
        return new HoldingLine(resistance, Summary([.. quiet.Select(line => line.RestMv)]), lines[0].Slope > middle / 2);
    }
}
