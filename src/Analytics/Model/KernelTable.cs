using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace RecordingPipeline.Analytics.Model;

/// <summary>A measured time course scaled to a peak of 1 and an area of 1, so that kernels of any decay can share it.</summary>
internal sealed class KernelTable
{
    // The noise of a measured average dips below zero; more than this is not a conductance.
    private const double DeepestDip = 0.2;

    // The transform turns at most once in 2 pi / End. This many samples to a turn keep cubic interpolation within 1e-5.
    private const int SamplesPerTurn = 48;
    private const int SamplesPerBlock = 8;
    private const int MostBlocks = 100_000;

    private readonly Polyline line;
    private readonly double[] areas;
    private readonly ConcurrentDictionary<int, Complex[]> transforms = [];

    public KernelTable(IReadOnlyList<double> timesMs, IReadOnlyList<double> values)
    {
        var given = new Polyline([.. timesMs], [.. values]);
        (double low, double high) = given.Range(double.NegativeInfinity, double.PositiveInfinity);
        if (timesMs[0] < 0)
        {
            throw new AnalysisException(
                "The kernel's table starts before time 0.", "Count its times from the onset of the event.");
        }

        areas = new double[given.Count];
        for (int row = 1; row < areas.Length; row++)
        {
            areas[row] = areas[row - 1] + (timesMs[row] - timesMs[row - 1]) * (values[row] + values[row - 1]) / 2;
        }

        double area = areas[^1];
        if (area <= 0 || low < -DeepestDip * high)
        {
            throw new AnalysisException(
                "The kernel's table has no area, or goes well below zero.",
                "Give a conductance at two times or more. Subtract the baseline, and change the sign of an inward current.");
        }

        AreaMs = area / high;
        areas = [.. areas.Select(part => part / area)];
        line = new Polyline([.. timesMs.Select(time => time / AreaMs)], [.. values.Select(value => value / high)]);
        int peak = values.ToList().IndexOf(high);
        double LastRowBelow(double level) =>
            line.Time(Math.Max(0, values.ToList().FindLastIndex(peak, value => value <= level * high)));
        TimeToPeak = line.Time(peak);
        Onsets = [.. new[] { line.Time(0), LastRowBelow(1e-6), LastRowBelow(0.02) }.Distinct()];
    }

    /// <summary>The area as given, at a peak of 1. It is the unit of time of all other members.</summary>
    public double AreaMs { get; }

    /// <summary>
    /// Where the event may be said to begin: at the first row, or where it last leaves zero or the baseline's noise.
    /// </summary>
    public double[] Onsets { get; }

    public double TimeToPeak { get; }

    public double End => line.Time(line.Count - 1);

    public double At(double time) => time < line.Time(0) || time > End ? 0 : line.At(time);

    public double NextRow(double afterTime) =>
        line.KnotUntil(afterTime) + 1 is int row && row < line.Count ? line.Time(row) : double.PositiveInfinity;

    public int RowUntil(double time) => line.KnotUntil(time);

    public double AreaUntil(double time)
    {
        int row = line.KnotUntil(time);
        return AreaUntil(time, ref row);
    }

    /// <summary>For rising times, which need no search.</summary>
    /// <param name="row">The last row no later than the time before, or -1. It is moved on.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double AreaUntil(double time, ref int row)
    {
        while (row + 1 < line.Count && line.Time(row + 1) <= time)
        {
            row++;
        }

        return row < 0 ? 0
            : row == line.Count - 1 ? 1
            : areas[row] + (time - line.Time(row)) * (line.Value(row) + line.Along(row, time)) / 2;
    }

    /// <summary>
    /// Interpolated between remembered values, since a fit asks for it far too often to sum over the rows each time.
    /// </summary>
    public Complex Transfer(double omega)
    {
        double spacing = 2 * Math.PI / (SamplesPerTurn * End), position = omega / (spacing * SamplesPerBlock);
        if (!(Math.Abs(position) < MostBlocks))
        {
            return SumOverRows(omega);
        }

        int block = (int)Math.Floor(position);
        Complex[] samples = transforms.GetOrAdd(block, static (key, table) => table.Block(key), this);
        double within = (position - block) * SamplesPerBlock;
        int index = Math.Min((int)within, SamplesPerBlock - 1);
        double u = within - index;
        return (samples[index + 3] * (u + 1) - samples[index] * (u - 2)) * (u * (u - 1) / 6)
            + (samples[index + 1] * (u - 1) - samples[index + 2] * u) * ((u + 1) * (u - 2) / 2);
    }

    private Complex[] Block(int block) => [.. Enumerable.Range(block * SamplesPerBlock - 1, SamplesPerBlock + 3)
        .Select(sample => SumOverRows(2 * Math.PI * sample / (SamplesPerTurn * End)))];

    private Complex SumOverRows(double omega)
    {
        Complex sum = 0, phase = Complex.FromPolarCoordinates(1, -omega * line.Time(0)), turn = 1, left = 0, right = 0;
        double width = 0;
        for (int row = 1; row < line.Count; row++)
        {
            double next = line.Time(row) - line.Time(row - 1);
            if (Math.Abs(next - width) > 1e-10 * width)
            {
                // Rows are mostly evenly spaced, so the transforms of a row's two ramps are seldom worked out anew.
                width = next;
                var x = new Complex(0, -omega * width);
                turn = Complex.Exp(x);
                left = width * (Math.Abs(x.Imaginary) < 1e-3 ? 0.5 + x / 6 + x * x / 24 : (turn - 1 - x) / (x * x));
                right = turn * Complex.Conjugate(left);
            }

            sum += phase * (line.Value(row - 1) * left + line.Value(row) * right);
            phase *= turn;
        }

        return sum;
    }
}
