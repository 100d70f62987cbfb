using System.Globalization;
using System.Text.RegularExpressions;
using RecordingPipeline.Reports.Tests.Tables;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Tests;

public sealed class RecordingOutputTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Bytes_depend_on_neither_folder_nor_culture_nor_the_bits_of_a_NaN()
    {
        var comma = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (comma.NumberFormat.NumberDecimalSeparator, comma.NumberFormat.NumberGroupSeparator) = (",", ".");
        comma.NumberFormat.NegativeSign = "~";

        var first = Files("first", CultureInfo.InvariantCulture, double.NaN);
        var second = Files("second", comma, BitConverter.Int64BitsToDouble(0x7ff8_1234_0000_0001));

        Assert.Contains(Path.Combine("cell", "figures", "rate.svg"), first.Keys);
        Assert.Equal(first.Keys.Order(), second.Keys.Order());
        Assert.All(first.Keys, name => Assert.True(first[name].SequenceEqual(second[name]), name));
    }

    [Theory]
    [InlineData(20, 100_000, 1, 1)]
    [InlineData(6, 30_000, 8, 2)]
    [InlineData(1, 400_000, 1, 1)]
    public void A_page_is_under_one_and_a_half_megabytes(int trials, int samples, int currents, int synapses)
    {
        var analysis = Sample.Full(trials, samples, currents, new[] { "excitatory", "inhibitory" }[..synapses]);
        analysis = Sample.MaskSpike(analysis, analysis.Ensemble.Trials.First(), 500);

        RecordingOutput.Write(scratch.Root, analysis, Sample.Provenance, new OutputSettings { Figures = false });

        Assert.InRange(new FileInfo(scratch.PathOf("report.html")).Length, 300_000, 1_500_000);
        Assert.False(Directory.Exists(scratch.PathOf("figures")));
    }

    [Fact]
    public void Any_result_may_be_missing_or_NaN()
    {
        var random = new Random(11);
        for (int run = 0; run < 40; run++)
        {
            var analysis = Sample.Full(random.Next(1, 4), new[] { 1, 2, 3, 200 }[run % 4], random.Next(1, 3));
            analysis = Damage(analysis, random);

            RecordingOutput.Write(scratch.PathOf($"{run}"), analysis, Sample.Provenance, new OutputSettings());

            string page = File.ReadAllText(scratch.PathOf($"{run}/report.html"));
            Assert.DoesNotMatch("NaN|Infinity",
                page[page.IndexOf("<main>", StringComparison.Ordinal)..page.IndexOf("</main>", StringComparison.Ordinal)]);
            Assert.All(
                Directory.GetFiles(scratch.PathOf($"{run}/figures")),
                figure => Assert.DoesNotMatch("NaN|Infinity", File.ReadAllText(figure)));
        }
    }

    [Fact]
    public void The_manual_names_every_table_column_and_key()
    {
        var settings = new OutputSettings { Report = false };
        var provenance = new Provenance("cell.h5", null, "1");
        RecordingOutput.Write(scratch.PathOf("currents"), Sample.Full(currents: 2), provenance, settings);
        RecordingOutput.Write(scratch.PathOf("single"), Sample.Full(trials: 1), provenance, settings);
        RecordingOutput.Write(scratch.PathOf("failed"), new Failure("Damaged.", "Copy it again."), provenance, settings);
        BatchOutput.Write(scratch.Root, [], settings);

        var names = Directory.GetFiles(scratch.Root, "*", SearchOption.AllDirectories).SelectMany(path =>
            Path.GetExtension(path) == ".arrow"
                ? new ArrowFile(path).Names.Replace("excitatory", "<name>").Split(' ').Append(Path.GetFileName(path))
                : Regex.Matches(File.ReadAllText(path), "\"(\\w+)\":").Select(key => key.Groups[1].Value));

        var words = Regex.Split(File.ReadAllText(Checkout.PathOf("docs/results.md")), @"[`\s]");
        Assert.Empty(names.Except(words));
    }

    private static Analysis Damage(Analysis analysis, Random random)
    {
        var (input, compared) = (analysis.Get<InputResult>().Inputs[0], analysis.Get<CompareResult>());
        var spectrum = analysis.Get<FitResult>().Spectrum!;
        double[][] arrays =
        [
            .. analysis.Get<CumulantsResult>().ByCondition[0].ByOrder, .. compared.Predicted![0],
            input.ConductanceNs!, input.RateHz!, input.RateBand!.Low, input.RateBand.High,
            analysis.Get<InputResult>().Recovery.Smoothed[0].Search!.ErrorsNs2,
            spectrum.Measured, spectrum.Fitted, analysis.Comparison!.Residuals[0].Departure,
            compared.Autocorrelations[0].Measured, compared.Densities[0].Gaussian, compared.Densities[0].VoltageMv,
        ];
        foreach (double[] values in arrays.Where(_ => random.Next(3) == 0))
        {
            values.AsSpan(random.Next(2) * (values.Length / 2))
                .Fill(new[] { double.NaN, double.PositiveInfinity, 0, -1 }[random.Next(4)]);
        }

        if (random.Next(4) == 0)
        {
            analysis.Ensemble.Trials.First().VoltageMv.AsSpan().Fill(float.NaN);
        }

        Func<Analysis, Analysis>[] losses =
        [
            Sample.Without<CumulantsResult>, Sample.Without<CompareResult>, Sample.Without<InputResult>,
            Sample.Without<FitResult>,
            whole => whole with { Comparison = null },
            whole => whole.With(compared with { NoiseVarianceMv2 = double.NaN }),
            whole => whole.With(ParameterKey.MeanRate("excitatory"), new(double.NaN, "Hz", Origin.Fitted) { Low = double.NaN }),
        ];
        return losses.Where(_ => random.Next(4) == 0).Aggregate(analysis, (left, lose) => lose(left));
    }

    private Dictionary<string, byte[]> Files(string name, CultureInfo culture, double gap)
    {
        var analysis = Sample.Full(currents: 2);
        analysis.Get<InputResult>().Inputs[0].RateHz![5] = analysis.Get<CumulantsResult>().ByCondition[0].ByOrder[1][5] = gap;
        analysis.Get<CompareResult>().Densities[0].Measured[0] = gap;
        var settings = new OutputSettings { Csv = true };
        string folder = scratch.PathOf(name);
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = culture;
        try
        {
            var row = RecordingOutput.Write(Path.Combine(folder, "cell"), analysis, Sample.Provenance, settings);
            BatchOutput.Write(folder, [row, .. Sample.Rows(8)], settings);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }

        return Directory.GetFiles(folder, "*", SearchOption.AllDirectories)
            .ToDictionary(path => Path.GetRelativePath(folder, path), File.ReadAllBytes);
    }
}
