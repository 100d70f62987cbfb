using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The higher cumulants, autocorrelation and distribution of Vm, beside any prediction.</summary>
internal sealed class ShapePresenter : Presenter<CumulantsResult>
{
    protected override Section Present(CumulantsResult result, Analysis analysis, Timeline timeline)
    {
        CompareResult? compared = analysis.Find<CompareResult>();
        return new("shape", "Shape of the fluctuations")
        {
            Scalars = { ["noise_variance_mV2"] = compared?.Predicted is null ? null : compared.NoiseVarianceMv2 },
            Tables = compared is null ? [] :
            [
                ResultTable.Stack(compared.Autocorrelations.DefaultIfEmpty(new(null, [], [], [])).Select(Autocorrelation)),
                ResultTable.Stack(compared.Densities.DefaultIfEmpty(new(null, [], [], [], [], [])).Select(Density)),
            ],
            Blocks = Blocks(new CumulantFigures(result, analysis, timeline), compared ?? new()),
        };
    }

    private static IEnumerable<Block> Blocks(CumulantFigures cumulants, CompareResult compared)
    {
        Figure[] shape = [.. new[] { cumulants.Skewness(), cumulants.Kurtosis() }.OfType<Figure>()];
        Figure?[] autocorrelations = [.. compared.Autocorrelations.Select(ShapeFigures.Autocorrelation)];
        Figure?[] histograms = [.. compared.Densities.Select(ShapeFigures.Histogram)];
        if (compared.Stationary is { } stationary)
        {
            yield return new TextTable(
                "Cumulants over time",
                ["Cumulant", "#Measured", "#95% interval", "#Predicted", ""],
                [.. stationary.Cumulants.Select(cumulant => Row(cumulant, compared.NoiseVarianceMv2))]);
        }
        else if (shape.Length + autocorrelations.Length + histograms.Length > 0)
        {
            yield return new Remark(
                "From a few sweeps these statistics scatter widely, even when the model holds. The verdict allows for that.");
        }

        bool shareRow = autocorrelations.Length == 1 && histograms.Length == 1;
        yield return new FigureRow(shape);
        yield return new FigureRow(shareRow ? [.. autocorrelations, .. histograms] : autocorrelations);
        yield return new FigureRow(shareRow ? [] : histograms);
    }

    private static Cell[] Row(StationaryCumulant cumulant, double noiseMv2)
    {
        string name = cumulant.Order switch { 1 => "Mean", 2 => "Variance", 3 => "Third", _ => "Fourth" };
        int digits = Numbers.DigitsFor(cumulant.Measured, cumulant.Low, cumulant.High);
        double noise = cumulant.Order == 2 && noiseMv2 > 0 ? noiseMv2 : 0;
        return
        [
            $"{name} ({Numbers.Unit(ResultTable.Cumulant(cumulant.Order).Unit)})",
            Numbers.Rounded(cumulant.Measured, digits),
            Numbers.Interval(cumulant.Low, cumulant.High, digits),
            Numbers.Rounded(cumulant.Predicted + noise, digits),
            new(noise > 0 ? $"of which {Numbers.Rounded(noise)} is noise and baseline variation" : "") { IsRemark = true },
        ];
    }

    private static ResultTable Autocorrelation(AutocorrelationCurve curve) => new ResultTable("autocorrelation")
        .AddConstant("time_s", "s", curve.LagMs.Length, ResultTable.Seconds(curve.ReferenceMs ?? double.NaN))
        .Add("lag_s", "s", Array.ConvertAll(curve.LagMs, ResultTable.Seconds))
        .Add("autocorrelation", "", curve.Measured)
        .Add("predicted_autocorrelation", "", curve.Predicted);

    private static ResultTable Density(DensityComparison density) => new ResultTable("density")
        .AddConstant("time_s", "s", density.VoltageMv.Length, ResultTable.Seconds(density.TimeMs ?? double.NaN))
        .Add("vm_mV", "mV", density.VoltageMv)
        .Add("density_per_mV", "1/mV", density.Measured)
        .Add("gaussian_per_mV", "1/mV", density.Gaussian)
        .Add("edgeworth3_per_mV", "1/mV", density.Edgeworth3)
        .Add("edgeworth4_per_mV", "1/mV", density.Edgeworth4);
}
