using CsCheck;
using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Conditions;

namespace RecordingPipeline.Analytics.Tests.Conditions;

/// <summary>The expected effects are from ttest_ind (with equal_var=False) and ttest_rel of SciPy 1.10.</summary>
public class ContrastTests
{
    private static readonly double[] Control = [5.1, 7.3, 4.2, 9.8, 6.6, 3.9];
    private static readonly double[] Drug = [3.0, 5.9, 2.2, 5.1, 4.8, 3.1];
    private static readonly double[] Few = [2.4, 8.1, 3.3, 1.2];

    [Fact]
    public void Different_cells_get_welchs_test()
    {
        Contrast difference = Contrasts.Of(Cells("a", Control), Cells("b", Few), Measure.Difference);
        Contrast ratio = Contrasts.Of(Cells("a", Control), Cells("b", Few), Measure.Ratio);

        AssertEffect(Design.Unpaired, [-2.4, -6.89537134, 2.09537134, 0.23029428, 5.15727837], difference);
        AssertEffect(Design.Unpaired, [0.50769362, 0.15373559, 1.67659817, 0.18679219, 3.80569167], ratio);
    }

    [Fact]
    public void The_same_cells_are_paired_by_name_and_one_without_a_partner_is_left_out()
    {
        Observation[] before = [new("lost", null, 100), .. Cells("a", Control)];
        Observation[] after = [.. Cells("a", Drug).Reverse()];

        Contrast ratio = Contrasts.Of(before, after, Measure.Ratio);
        Contrast difference = Contrasts.Of(before, after, Measure.Difference);

        AssertEffect(Design.Paired, [0.64927999, 0.52456142, 0.80365137, 0.00345296, 5], ratio);
        AssertEffect(Design.Paired, [-2.13333333, -3.54390393, -0.72276274, 0.01155145, 5], difference);
        Assert.Equal((1, -1), (ratio.UnmatchedCells, ratio.Direction));
    }

    [Fact]
    public void Cells_within_animals_give_the_statistic_of_the_nested_analysis_of_variance()
    {
        Contrast contrast = Contrasts.Of(Cells("a", Control, animals: "m"), Cells("b", Drug, animals: "n"), Measure.Difference);

        AssertEffect(Design.Nested, [-2.13333333, -3.97405701, -0.29260965, 0.03507636, 2.81436677], contrast);

        // The mean square of conditions over that of animals within conditions.
        double t = StudentT.InvCDF(0, 1, contrast.Effect.DegreesOfFreedom, contrast.Effect.PValue / 2);
        Assert.Equal(14.66786034, t * t, 1e-5);
    }

    [Theory]
    [InlineData("a", nameof(Design.PairedNested))]
    [InlineData("b", nameof(Design.PairedByAnimal))]
    public void Animals_in_both_conditions_are_paired(string cells, string design) => AssertEffect(
        Enum.Parse<Design>(design),
        [-2.13333333, -4.80979238, 0.54312572, 0.07551703, 2],
        Contrasts.Of(Cells("a", Control, animals: "m"), Cells(cells, Drug, animals: "m"), Measure.Difference));

    [Fact]
    public void One_animal_allows_a_test_of_its_cells_but_one_in_each_condition_allows_none()
    {
        static Observation[] From(string animal, Observation[] cells) => [.. cells.Select(cell => cell with { Animal = animal })];

        Contrast within = Contrasts.Of(From("m", Cells("a", Control)), From("m", Cells("b", Few)), Measure.Difference);
        Contrast between = Contrasts.Of(From("m", Cells("a", Control)), From("n", Cells("b", Few)), Measure.Difference);

        Assert.Equal(0.23029428, within.Effect.PValue, 1e-7);
        Assert.Equal(-2.4, between.Effect.Value, 1e-9);
        Assert.Equal(Effect.WithoutError(between.Effect.Value), between.Effect);
    }

    [Fact]
    public void One_cell_combines_the_intervals_of_its_two_recordings()
    {
        Contrast contrast = Contrasts.Of(
            [new("a", null, 10) { Low = 5, High = 13 }], [new("a", null, 15) { Low = 11, High = 27 }], Measure.Difference);

        AssertEffect(Design.OneCell, [5, 0, 18, 0.05, double.PositiveInfinity], contrast);
    }

    [Fact]
    public void A_silenced_cell_turns_a_ratio_into_a_difference_and_identical_values_get_no_interval()
    {
        Contrast silenced = Contrasts.Of(Cells("a", [4, 6]), Cells("b", [0, 0]), Measure.Ratio);

        Assert.Equal(Measure.Difference, silenced.Measure);

        // With one degree of freedom, Student's distribution is Cauchy's.
        Assert.Equal(1 - 2 * Math.Atan(5) / Math.PI, silenced.Effect.PValue, 1e-9);
        Assert.Equal(double.NaN, Contrasts.Of(Cells("a", [0.1, 0.1, 0.1]), Cells("b", [0.7, 0.7]), Measure.Ratio).Effect.PValue);
    }

    [Fact]
    public void Repeating_recordings_changes_nothing_and_exchanging_the_conditions_inverts_the_ratio()
    {
        Gen<double[]> values = Gen.Double[0.1, 50].ArrayUnique[2, 9];
        Gen.Select(values, values, Gen.Bool, Gen.Bool).Sample((x, y, isPaired, isNested) =>
        {
            var (cells, animals) = (isPaired ? "a" : "b", isNested ? "m" : null);
            var (first, second) = (Cells("a", x, animals), Cells(cells, y, animals));
            Effect effect = Contrasts.Of(first, second, Measure.Ratio).Effect;
            Effect exchanged = Contrasts.Of([.. second, .. second], first, Measure.Ratio).Effect;

            Assert.Equal(
                [Math.Log(effect.Value), Math.Log(effect.Low), effect.PValue],
                [-Math.Log(exchanged.Value), -Math.Log(exchanged.High), exchanged.PValue],
                (double a, double b) => a.Equals(b) || Math.Abs(a - b) < 1e-6);
            Assert.Equal(effect.PValue < 0.05, effect.Low > 1 || effect.High < 1);
        }, seed: "0000000000001", iter: 200, threads: 1);
    }

    [Theory]
    [InlineData(nameof(Design.Unpaired), "b", null, null)]
    [InlineData(nameof(Design.Paired), "a", null, null)]
    [InlineData(nameof(Design.Nested), "b", "m", "n")]
    [InlineData(nameof(Design.PairedNested), "a", "m", "m")]
    [InlineData(nameof(Design.PairedByAnimal), "b", "m", "m")]
    public void With_no_true_difference_eight_against_eight_cells_reject_in_two_to_nine_percent_of_runs(
        string design, string secondCells, string? firstAnimals, string? secondAnimals)
    {
        const int Runs = 2000;
        var normal = new Normal(0, 0.4, new Random(1));
        Contrast Run(Measure measure)
        {
            // Animals, cells, recordings and each animal's response all vary, by lognormal factors.
            Dictionary<string, double> effects = [];
            double Shared(string of) => effects[of] = effects.TryGetValue(of, out double drawn) ? drawn : normal.Sample();
            Observation[] Draw(string cells, string? animals, int condition) => Array.ConvertAll(
                Cells(cells, new double[8], animals),
                cell =>
                {
                    double ofAnimal = cell.Animal is null ? 0 : Shared(cell.Animal) + Shared($"{cell.Animal} in {condition}");
                    return cell with { Value = Math.Exp(ofAnimal + Shared(cell.Cell) + normal.Sample()) };
                });
            return Contrasts.Of(Draw("a", firstAnimals, 1), Draw(secondCells, secondAnimals, 2), measure);
        }

        Assert.Equal(design, Run(Measure.Ratio).Design.ToString());
        Assert.All(Enum.GetValues<Measure>(), measure =>
        {
            double rejected = Enumerable.Range(0, Runs).Average(_ => Math.Abs(Run(measure).Direction));
            TestContext.Current.TestOutputHelper!.WriteLine($"{design}, {measure}: {rejected}");
            Assert.InRange(rejected, measure == Measure.Ratio ? 0.03 : 0.02, 0.065);
        });
    }

    [Fact]
    public void Holms_adjustment_steps_down_and_never_reorders() => Assert.Equal(
        [0.09, double.NaN, 0.04, 0.09, 0.6], Contrasts.HolmAdjusted([0.04, double.NaN, 0.01, 0.03, 0.6]), Near);

    /// <summary>Two to an animal, if those are named.</summary>
    private static Observation[] Cells(string prefix, double[] values, string? animals = null) =>
        [.. values.Select((value, i) => new Observation($"{prefix}{i}", animals is null ? null : $"{animals}{i / 2}", value))];

    private static bool Near(double a, double b) => a.Equals(b) || Math.Abs(a - b) < 1e-6;

    private static void AssertEffect(Design design, double[] expected, Contrast contrast)
    {
        var (value, low, high, pValue, degreesOfFreedom) = contrast.Effect;
        Assert.Equal(design, contrast.Design);
        Assert.Equal(expected, [value, low, high, pValue, degreesOfFreedom], Near);
    }
}
