using System.Globalization;
using RecordingPipeline.Accuracy;

// Prints the tables of docs/accuracy.md. Arguments: the studies to run, and a number of runs.
Dictionary<string, Action<int>> studies = new()
{
    ["rate"] = RateStudy.Print,
    ["fit"] = FitStudy.Print,
    ["pair"] = PairStudy.Print,
    ["passage"] = PassageStudy.Print,
    ["passage-speed"] = PassageStudy.PrintSpeed,
    ["sharing"] = SharingStudy.Print,
    ["verdict"] = VerdictStudy.Print,
    ["release"] = ReleaseStudy.PrintDepressing,
    ["facilitation"] = ReleaseStudy.PrintFacilitating,
    ["responses"] = ReleaseStudy.PrintHarder,
};
string[] names = [.. args.Where(argument => !argument.All(char.IsAsciiDigit))];
int runs = args.Except(names).Select(number => int.Parse(number, CultureInfo.InvariantCulture)).FirstOrDefault(200);
if (runs < 10 || !names.All(studies.ContainsKey))
{
    Console.Error.WriteLine($"Give any of {string.Join(", ", studies.Keys)}, and a number of runs of at least 10.");
    return 2;
}

foreach (string name in names.Length > 0 ? names : [.. studies.Keys])
{
    studies[name](runs);
}

return 0;
