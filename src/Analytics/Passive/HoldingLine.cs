using MathNet.Numerics;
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

    /// <summary>Rest wanders by as much from sweep to sweep.</summary>
    private const double LeastRangeMv = 3;

    /// <summary>
    /// How fast the chord conductance may change with Vm: the curvature of the line, with its scatter. It takes three currents.
    /// </summary>
    public double? RectificationNsPerMv { get; private init; }

    /// <summary>The lowest and the highest level.</summary>
    public (double Low, double High) EndsMv { get; private init; }

    /// <summary>Each condition counts with its first current. Null unless Vm rises with it.</summary>
    public static HoldingLine? Of(IReadOnlyList<Condition> conditions)
    {
        int length = conditions.SelectMany(one => one.Trials).Min(trial => trial.VoltageMv.Length);
        int block = Math.Max(1, length / Blocks);
        double[] currentsPa = [.. conditions.Select(condition => (double)condition.CurrentPa[0])];

        // Medians over trials, which a lost sweep does not move.
        double[] LevelsAt(int at) => [.. conditions.Select(one =>
            Robust.Median(one.Trials.Select(trial => Samples.Mean(trial.VoltageMv.AsSpan(at * block, block)))))];
        (double[] LevelsMv, double RestMv, double Slope)[] lines =
        [
            .. from levels in Enumerable.Range(0, length / block).Select(LevelsAt)
               let line = Fit.Line(currentsPa, levels)
               where double.IsFinite(line.B)
               select (levels, line.A, line.B),
        ];
        double middle = Robust.Median(lines.Select(line => line.Slope));
        if (!(middle * (currentsPa.Max() - currentsPa.Min()) > LeastRangeMv))
        {
            return null;
        }

        // A sweep starts before its stimulus. If the response fills most of it, only what is as steep as the start is quiet.
        double noise = Robust.Spread([.. lines.Skip(1).Zip(lines, (next, last) => next.Slope - last.Slope)]);
        double leastSlope = Math.Max(middle, lines[0].Slope - 2 * double.MaxNumber(noise, 0));
        var quiet = Array.FindAll(lines, line => line.Slope >= leastSlope);

        // Choosing the steepest favours their noise, by about its own size. So that, undivided, is the error.
        Measured Summary(Func<(double[] LevelsMv, double RestMv, double Slope), double> value)
        {
            double[] chosen = Array.ConvertAll(quiet, line => value(line));
            double scatter =
                Robust.Spread([.. lines.Skip(1).Zip(lines, (next, last) => value(next) - value(last))]) / Math.Sqrt(2);
            return new Measured(Robust.Median(chosen), Tails.Normal95 * double.MaxNumber(Robust.Spread(chosen), scatter));
        }

        Measured resistance = Summary(line => line.Slope / Impedance.MvPerMOhmPa);
        Measured? curvature = currentsPa.Distinct().Count() < 3
            ? null
            : Summary(line => -Fit.Polynomial(currentsPa, line.LevelsMv, 2)[2] / Math.Pow(line.Slope, 3));
        return new HoldingLine(resistance, Summary(line => line.RestMv), lines[0].Slope > middle / 2)
        {
            EndsMv = (Summary(line => line.LevelsMv.Min()).Value, Summary(line => line.LevelsMv.Max()).Value),
            RectificationNsPerMv = curvature is var (value, margin) ? double.Hypot(value, margin / 2) : null,
        };
    }
}
