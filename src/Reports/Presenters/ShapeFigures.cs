using MathNet.Numerics.Interpolation;
using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The autocorrelation and the distribution of Vm, measured beside predicted.</summary>
internal static class ShapeFigures
{
    private static readonly Axis Voltage = new("Vm", "mV");

    // In bin widths from the centre. The last is the gap before the next bar.
    private static readonly double[] PlacesInBin = [-0.47, -0.24, 0, 0.24, 0.47, 0.5];

    public static Figure Autocorrelation(AutocorrelationCurve curve, int index) => new(
        $"autocorrelation-{index + 1}",
        curve.ReferenceMs is { } time ? $"Autocorrelation from {Numbers.Time(time)}" : "Autocorrelation",
        new Axis("Lag", "ms"),
        new Axis("Correlation", ""),
        curve.LagMs,
        [
            Series.Of("Measured", Mark.Line, Colour.Measured, curve.Measured) with { Width = 1.1 },
            Series.Of("Predicted", Mark.Line, Colour.Predicted, curve.Predicted),
        ])
    {
        Guides = [0],
    };

    public static Figure? Histogram(DensityComparison density, int index)
    {
        double[] centres = density.VoltageMv;
        if (centres.Length < 2 || !Array.TrueForAll(centres, double.IsFinite))
        {
            return null;
        }

        double width = (centres[^1] - centres[0]) / (centres.Length - 1);
        double[] voltages = [.. centres.SelectMany(centre => PlacesInBin.Select(place => centre + place * width))];
        var bars = density.Measured.SelectMany(height => PlacesInBin.Select(place => place < 0.5 ? height : double.NaN));
        Series[] series =
        [
            Series.Of("Measured", Mark.Bars, Colour.Grey.Faded(0.4), bars),
            Series.Of("Gaussian", Mark.Dashed, Colour.Ink, Curve(density.Gaussian)),
            Series.Of("Edgeworth 3", Mark.Dotted, Colour.Blue, Curve(density.Edgeworth3)),
            Series.Of("Edgeworth 4", Mark.Line, Colour.Predicted, Curve(density.Edgeworth4)),
        ];
        string title = density.TimeMs is { } time ? $"Distribution near {Numbers.Time(time)}" : "Distribution of Vm";
        var (lowest, highest) = Series.Extent(series[1..]);
        return new Figure(
            $"histogram-{index + 1}", title, Voltage, new Axis("Density", "1/mV") { IncludesZero = true }, voltages, series)
        {
            Caption = lowest < -0.01 * highest ? "An Edgeworth series goes below zero: Vm is too far from Gaussian for it." : "",
        };

        // The densities are known at the centres alone. The spline may go below zero only if they visibly do.
        IEnumerable<double> Curve(double[] values)
        {
            var spline = CubicSpline.InterpolateNaturalSorted(centres, values);
            double floor = values.Min() < -0.005 * values.Max() ? values.Min() : 0;
            return voltages.Select(
                at => at < centres[0] || at > centres[^1] ? double.NaN : Math.Max(floor, spline.Interpolate(at)));
        }
    }
}
