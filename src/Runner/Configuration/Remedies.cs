using System.Text.RegularExpressions;

namespace RecordingPipeline.Runner.Configuration;

/// <summary>
/// A refusal is stored with every way to give a setting, in the brackets that <c>Wording.Setting</c> writes. These keep only the
/// way that suits the command in hand, and leave the sentence around the brackets alone.
/// </summary>
internal static partial class Remedies
{
    public static string ForFile(string remedy) => EveryWay().Replace(remedy, "(as in ${yaml})");

    public static string ForCommandLine(string remedy) => EveryWay().Replace(remedy, "(as in ${set})");

    [GeneratedRegex(
        @"\((?<yaml>[a-z_.]+: .+?) in pipeline\.yaml, (?<set>--set .+?)(, or --[a-z-]+ .+? for inspect)?\)(?=[ .,;]|$)")]
    private static partial Regex EveryWay();
}
